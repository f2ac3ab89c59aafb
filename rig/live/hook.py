"""The panel's rig controls, for the demo."""

from collections.abc import Mapping

from controller.panel.rig_hook import RigRefused, RigStatus
from rig.actions import Action
from rig.field import NoRoom
from rig.live.field import LiveField
from rig.live.traffic import Traffic


class Controls:
    """A `TerminusRigHook`."""

    def __init__(self, live: LiveField, traffic: Traffic) -> None:
        self._live = live
        self._traffic = traffic

    def status(self, site: str) -> RigStatus:
        field = self._live.field
        trams = {name: field.whereabouts(name) for name in field.drivers}
        return RigStatus(trams, self._keys(), frozenset(self._live.broken))

    def send_tram(self, site: str, wants: str | None, via: str | None) -> None:
        if via is not None and via not in self._live.field.entrances():
            raise RigRefused(f"{via} is no way in")
        self._live.update()
        try:
            self._traffic.send_in(wants, via)
        except NoRoom as error:
            raise RigRefused(str(error)) from error

    def go_on(self, site: str, tram: str) -> None:
        self._live.update()
        try:
            self._traffic.shunting.go_on(tram)
        except NoRoom as error:
            raise RigRefused(str(error)) from error

    def touch(self, site: str, reader: str, socket: str, key: str) -> None:
        self._live.touch(reader, socket, key)

    def press(self, site: str, button: str) -> None:
        self._live.apply(Action(press=button))

    def break_lamp(self, site: str, lamp: str, broken: bool) -> None:
        self._live.set_broken(lamp, broken)

    def break_switch(self, site: str, switch: str, broken: bool) -> None:
        self._live.set_broken(switch, broken)

    def _keys(self) -> Mapping[str, str]:
        """Those of the trams that are here first."""
        service = self._traffic.service
        here = {visit.run for visit in service.present}
        return dict(sorted(service.keys.items(), key=lambda item: item[1] not in here))
