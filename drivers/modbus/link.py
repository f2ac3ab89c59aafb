"""What the TCP and RTU links share: one request at a time, sent once, with a deadline."""

import asyncio
import math
from abc import ABC, abstractmethod
from time import monotonic

from drivers.modbus.protocol import BusError, Request

Outcome = bytes | BusError


class Link(ABC):
    retry_s: float  # the pause after a failed attempt to bring a unit back

    def __init__(self) -> None:
        # Held through such an attempt and its pause, so that dead units share one allowance.
        self.retry_turn = asyncio.Lock()
        self._lock = asyncio.Lock()
        self._waiter: asyncio.Future[Outcome] | None = None

    @abstractmethod
    async def open(self) -> None:
        """Connect, unless connected. Raises BusError."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    async def exchange(
        self, unit: int, request: Request, not_after: float = math.inf, *, blind: bool = False
    ) -> tuple[float, bytes]:
        """When the request was sent, and its reply's data. Raises BusError.

        A `blind` write goes out even to a unit whose replies cannot be trusted at present.
        """

    @abstractmethod
    def _overdue(self) -> BusError:
        """Why no reply has been accepted."""

    async def _reply(self, timeout_s: float) -> bytes:
        # A bare future and timer, because asyncio.wait_for can swallow a cancellation.
        loop = asyncio.get_running_loop()
        self._waiter = loop.create_future()
        timer = loop.call_later(timeout_s, self._time_out)
        try:
            outcome = await self._waiter
        finally:
            timer.cancel()
            self._waiter = None
        if isinstance(outcome, BusError):
            raise outcome
        return outcome

    def _time_out(self) -> None:
        self._settle(self._overdue())

    def _settle(self, outcome: Outcome) -> bool:
        """False if nobody was waiting."""
        if self._waiter is None or self._waiter.done():
            return False
        self._waiter.set_result(outcome)
        return True


def last_check(not_after: float) -> float:
    """The time now. Call it with nothing but the send left to do."""
    now = monotonic()
    if now > not_after:
        raise BusError("expired", "the outputs were too old to send")
    return now
