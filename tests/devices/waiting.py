"""Wait for what another process does."""

import time


def until(condition, seconds=30):
    """The condition's first true value. The limit is only there so that a failure ends."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "It never happened"
        time.sleep(0.005)
    return value
