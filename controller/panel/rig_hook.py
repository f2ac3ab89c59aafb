"""What the panel needs of a simulated field. Without one it has no rig controls and no rig route.

Every method is called on the event loop that called `start_panel`. The panel has already checked
site, platform, reader, socket, button, lamp and switch names against the site file, and `key` and
`tram` against `status`.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple, Protocol, runtime_checkable


class RigRefused(Exception):
    """The rig cannot do that now. The message is shown to the user."""


class RigStatus(NamedTuple):
    trams: Mapping[str, str]  # name to the section under its front
    keys: Mapping[str, str]  # the chip keys on offer, to their run numbers
    broken: Collection[str]  # lamps (`A.stop`) and switches (`V1`)


class TerminusRigHook(Protocol):
    def status(self, site: str) -> RigStatus:
        """Asked a few times a second while a panel is open, so it must be cheap."""

    def send_tram(self, site: str, wants: str | None, via: str | None) -> None:
        """`wants` is a platform. `via` is the first section of a way in; None is the usual one."""

    def go_on(self, site: str, tram: str) -> None:
        """From its platform, the tram makes for storage, the street or the ring line."""

    def touch(self, site: str, reader: str, socket: str, key: str) -> None: ...

    def press(self, site: str, button: str) -> None: ...

    def break_lamp(self, site: str, lamp: str, broken: bool) -> None: ...

    def break_switch(self, site: str, switch: str, broken: bool) -> None:
        """Only switches with an end-position contact are offered."""


@runtime_checkable
class LineRigHook(Protocol):
    def status(self, site: str) -> RigStatus:
        """Only `broken` is shown, and it holds parts."""

    def break_part(self, site: str, part: str, broken: bool) -> None:
        """A part is `lamp`, `switch`, `section`, `crossing` or `link`, a dot, and its name."""


RigHook = TerminusRigHook | LineRigHook
