"""An event loop whose timers are on time, and never early.

epoll counts in whole milliseconds, so asyncio's timers fire up to one late. That is half of a 2 ms
scan, and it would be added to the reaction time at any rate. select() counts in microseconds.
"""

import asyncio
import select
import selectors

_SELECT_LIMIT = 1024  # select() takes no descriptor from this number up


class _Selector(selectors.DefaultSelector):
    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if timeout is not None and timeout > 0 and (own := self.fileno()) < _SELECT_LIMIT:
            # epoll's own descriptor is readable once any that it watches is ready.
            if not select.select([own], [], [], timeout)[0]:
                return []
            timeout = 0
        return super().select(timeout)


def punctual_loop() -> asyncio.AbstractEventLoop:
    return asyncio.SelectorEventLoop(_Selector())
