"""Threads that take parts of a loop within a microsecond, so that even the loops of a small organ are worth sharing.

Each has a desk, at which it watches for work for a while before it goes to sleep. Nobody waits for a sleeper:
the thread that offers the parts takes back any that has not been begun by the time that its own is done.
"""

from __future__ import annotations

import atexit
import ctypes
import threading

import numpy as np
from numba import types

from .atomics import call, exchange, pause, publish, read
from .compiled import callback, kernel

MOST_THREADS = 8  # by then they wait for memory
WATCHES = 60_000  # looks at a desk before its thread sleeps: a millisecond or two

_DESK = 128  # bytes, so that no two share a line of the cache
# The places of words on the first desk, which is the pool's own. SHARER is the address of `_share`.
SHARER, _BUSY, _ACQUIRE, _RELEASE = range(0, 32, 8)
# The same on a thread's desk.
_STATE, _WORKER, _ARGUMENTS, _ASLEEP, _LOCK, _DISMISSED = range(0, 48, 8)
_IDLE, _OFFERED, _TAKEN = range(3)


class Pool:
    """Kernels know it by its `address`. Its threads never hold Python's lock."""

    def __init__(self) -> None:
        self._memory = np.zeros((MOST_THREADS + 1) * _DESK, np.uint8)
        self.address = -(-self._memory.ctypes.data // _DESK) * _DESK
        self._threads: list[threading.Thread] = []
        self._hiring = threading.Lock()
        self._sharer = callback(_share, types.void(types.int64, types.int64, types.int64, types.int64))
        self._set(SHARER, self._sharer.address)
        self._set(_ACQUIRE, _address_of("PyThread_acquire_lock"))
        self._set(_RELEASE, _address_of("PyThread_release_lock"))
        atexit.register(self.dismiss)

    @property
    def size(self) -> int:
        """With the thread that offers the work."""
        return len(self._threads) + 1

    def hire(self, size: int) -> None:
        """If the system refuses a thread, its parts are taken back like a sleeper's."""
        with self._hiring:
            while self.size < size:
                desk = _DESK * self.size
                self._set(desk + _LOCK, _held_lock())
                self._set(desk + _DISMISSED, 0)
                self._threads.append(_started(self.address, self.address + desk))

    def dismiss(self) -> None:
        """End the threads, which must not outlive the machine code that they run."""
        with self._hiring:
            while self._threads:
                desk, thread = _DESK * len(self._threads), self._threads.pop()
                self._set(desk + _DISMISSED, 1)
                while thread.is_alive():
                    _wake(self.address, self.address + desk)
                    thread.join(0.001)

    def _set(self, place: int, word: int) -> None:
        ctypes.c_int64.from_address(self.address + place).value = word


def _address_of(name: str) -> int:
    return ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value or 0


def _held_lock() -> int:
    """One of Python's C locks, which work on every system and need no interpreter."""
    lock = ctypes.PYFUNCTYPE(ctypes.c_void_p)(_address_of("PyThread_allocate_lock"))()
    ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int)(_address_of("PyThread_acquire_lock"))(lock, 0)
    return int(lock)


def _started(pool: int, desk: int) -> threading.Thread:
    for function in (_serve, _wake):  # not in the new thread, nor as the program ends
        function.compile((types.int64, types.int64))  # type: ignore[attr-defined]
    thread = threading.Thread(target=_serve, args=(pool, desk), name="OrganCut solver", daemon=True)
    try:
        thread.start()
    except RuntimeError:
        return threading.Thread()
    return thread


@kernel
def _wake(pool: int, desk: int) -> None:
    if read(desk + _ASLEEP) and exchange(desk + _ASLEEP, 1, 0):
        call(read(pool + _RELEASE), read(desk + _LOCK), 0)


@kernel
def _serve(pool: int, desk: int) -> None:
    watches = 0
    while not read(desk + _DISMISSED):
        if read(desk + _STATE) == _OFFERED and exchange(desk + _STATE, _OFFERED, _TAKEN):
            call(read(desk + _WORKER), read(desk + _ARGUMENTS), (desk - pool) // _DESK)
            publish(desk + _STATE, _IDLE)
            watches = 0
        elif watches < WATCHES:
            pause()
            watches += 1
        else:
            publish(desk + _ASLEEP, 1)
            call(read(pool + _ACQUIRE), read(desk + _LOCK), 1)
            watches = 0


def _share(pool: int, worker: int, arguments: int, parts: int) -> None:
    """Have a worker called with the arguments and each part. While the pool is busy, the caller does them all."""
    if not exchange(pool + _BUSY, 0, 1):
        for part in range(parts):
            call(worker, arguments, part)
        return
    for desk in range(pool + _DESK, pool + _DESK * parts, _DESK):
        publish(desk + _WORKER, worker)
        publish(desk + _ARGUMENTS, arguments)
        publish(desk + _STATE, _OFFERED)
        _wake(pool, desk)
    call(worker, arguments, 0)
    for part in range(1, parts):
        if exchange(pool + _DESK * part + _STATE, _OFFERED, _IDLE):
            call(worker, arguments, part)
    for part in range(1, parts):
        while read(pool + _DESK * part + _STATE) != _IDLE:
            pause()
    publish(pool + _BUSY, 0)
