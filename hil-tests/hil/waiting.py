import asyncio
import inspect
from time import monotonic

POLL_S = 0.05


async def until(condition, within_s=40):
    """Returns the condition's first true value. The limit only ends a test that has failed."""
    give_up_at = monotonic() + within_s
    while not (value := condition()):
        assert monotonic() < give_up_at, f"not within {within_s} s: {_source(condition)}"
        await asyncio.sleep(POLL_S)
    return value


async def throughout(condition, for_s):
    ends_at = monotonic() + for_s
    while monotonic() < ends_at:
        assert condition(), f"not for {for_s} s: {_source(condition)}"
        await asyncio.sleep(POLL_S)


def _source(condition):
    return " ".join(inspect.getsource(condition).split())
