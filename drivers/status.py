"""Telling the owner of a driver that its device has come or gone."""

import asyncio
from collections.abc import Callable
from typing import TypeVarTuple

OnStatus = Callable[[bool, str], None]  # up, and the cause if not
Args = TypeVarTuple("Args")


def call_back(callback: Callable[[*Args], None], *args: *Args) -> None:
    """As a callback of the loop, so that a mistake in it is logged and the driver lives on."""
    asyncio.get_running_loop().call_soon(callback, *args)


class Status:
    """Reports changes only: a device that stays away is no flood."""

    def __init__(self, callback: OnStatus) -> None:
        self.up: bool | None = None
        self.cause = ""
        self._callback = callback

    def set(self, up: bool, cause: str = "") -> None:
        if (up, cause) != (self.up, self.cause):
            self.up, self.cause = up, cause
            call_back(self._callback, up, cause)
