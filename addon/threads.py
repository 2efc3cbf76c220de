"""Share a kernel's loop among threads. What is computed never depends on their number.

All kernels start their threads through one small function, which is compiled only when a large organ first needs
it. Numba's `NUMBA_NUM_THREADS` and `set_num_threads` limit the count.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .compiled import callback, leaf

Team = tuple[int, int]  # the address of the function that starts threads, or 0; and their number
ALONE = (0, 1)
LEAST_NODES = 3000  # for each thread: with fewer, waking it costs more than it saves
MOST_THREADS = 8  # by then they wait for memory

_WORD = ir.IntType(64)
_WORKER = ir.FunctionType(ir.VoidType(), [_WORD, _WORD])  # of the address of the arguments, and a part
_STARTER = ir.FunctionType(ir.VoidType(), [_WORD, _WORD, _WORD])  # of a worker, that address, and the count of parts
_process = os.getpid()  # A forked child must not use OpenMP's threads.


def team_for(nodes: int) -> Team:
    most = min(nodes // LEAST_NODES, MOST_THREADS, numba.config.NUMBA_NUM_THREADS)
    if most < 2 or os.getpid() != _process or (count := min(most, numba.get_num_threads())) < 2:
        return ALONE
    return _starter().address, count


@cache
def _starter() -> Any:
    return callback(_start, types.void(types.int64, types.int64, types.int64))


def _start(worker: int, arguments: int, parts: int) -> None:
    for part in numba.prange(parts):
        _call(worker, arguments, part)


@intrinsic
def _call(_: Any, worker: Any, arguments: Any, part: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.call(builder.inttoptr(values[0], _WORKER.as_pointer()), values[1:])
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, types.int64), write


@intrinsic
def _together(typing: Any, body: Any, team: Any, arguments: Any) -> Any:
    called = typing.resolve_function_type(body, (types.int64, types.int64, *arguments.types), {})

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        starter, count = cgutils.unpack_tuple(builder, values[1])
        packed = cgutils.alloca_once_value(builder, cgutils.make_anonymous_struct(builder, [count, values[2]]))
        worker = ir.Function(builder.module, _WORKER, builder.module.get_unique_name("worker"))
        worker.linkage = "internal"
        worker.attributes.add("noinline")
        inside = ir.IRBuilder(worker.append_basic_block())
        parts, rest = cgutils.unpack_tuple(inside, inside.load(inside.inttoptr(worker.args[0], packed.type)))
        compiled = body.dispatcher.overloads[called.args]
        context.add_linking_libs([compiled.library])
        given = [worker.args[1], parts, *cgutils.unpack_tuple(inside, rest)]
        context.call_internal_no_propagate(inside, compiled.fndesc, compiled.signature, given)
        inside.ret_void()
        address = builder.ptrtoint(packed, _WORD)
        with builder.if_else(cgutils.is_null(builder, starter)) as (alone, shared):
            with alone:
                builder.call(worker, [address, _WORD(0)])
            with shared:
                start = builder.inttoptr(starter, _STARTER.as_pointer())
                builder.call(start, [builder.ptrtoint(worker, _WORD), address, count])
        return context.get_dummy_value()

    return types.none(body, team, arguments), write


# In a kernel, has each thread call a leaf with its own number, the number of threads, and then the arguments.
together: Callable[[Callable[..., None], Team, tuple[Any, ...]], None] = _together


@leaf
def share_of(count: int, part: int, parts: int) -> tuple[int, int]:
    """The first and the end of one of some equal parts of a range."""
    return count * part // parts, count * (part + 1) // parts
