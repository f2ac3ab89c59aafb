"""The equipment at one place: lamps, switches, crossings, and the neighbours' machines."""

from collections.abc import Collection

from controller.site.site import POSITIONS, Site
from rig.switch import Switch

LAMP_S = 0.04  # from an output to its lamp, and to the other end of a link
CLOSE_S = 20.0  # a crossing's warning and barriers


class Place:
    def __init__(self, site: Site) -> None:
        assert site.mainline is not None
        self.site = site
        self.main = site.mainline
        self.inputs: dict[str, bool] = dict.fromkeys(site.inputs, False)  # changed in place
        self.switches = {name: Switch(spec) for name, spec in site.file.switches.items()}
        self.outputs: frozenset[str] = frozenset()
        self.lit: frozenset[str] = frozenset()  # outputs that have taken effect
        self.forced: dict[str, bool] = {}
        self.dead_lamps: set[str] = set()
        self.occupied: set[str] = set()
        self.asking: set[str] = set()  # neighbours that have a train for us
        self.heard: dict[str, set[str]] = {}  # from each line's other end
        crossings = self.main.spec.crossings.items()
        self._closed_at = {name: float("-inf") for name, c in crossings if c.kind == "station"}
        self._sensed: object = None

    def drive(self, on: Collection[str], now: float) -> None:
        self.outputs = frozenset(on)
        for name in self.site.motors:
            ways = [way for way in POSITIONS if f"{name}.to_{way}" in self.outputs]
            self.switches[name].power(ways[0] if len(ways) == 1 else None)
        for name, closed_at in self._closed_at.items():
            opened = f"{name}.open" in self.outputs
            self._closed_at[name] = float("inf") if opened else min(closed_at, now + CLOSE_S)

    def next_event(self, now: float) -> float:
        closing = (at for at in self._closed_at.values() if at > now)
        return min([*closing, *(now + switch.travel_s for switch in self.switches.values())])

    def shows(self, signal: str) -> str:
        lit = self.lit - self.dead_lamps if self.dead_lamps else self.lit
        return next((lamp for lamp in self.site.lamps[signal] if f"{signal}.{lamp}" in lit), "dark")

    def open_crossings(self, section: str, now: float) -> list[str]:
        crossings = self.main.spec.crossings
        return [
            n for n, at in self._closed_at.items() if at > now and section in crossings[n].sections
        ]

    def sense(self, now: float) -> None:
        on = {f"{name}.{switch.position}" for name, switch in self.switches.items()}
        on.update(f"{name}.closed" for name, at in self._closed_at.items() if at <= now)
        on.update(f"{name}.in.asks" for name in self.asking)
        sensed = (on, self.occupied, self.lit, self.heard, self.forced, self.dead_lamps)
        if sensed == self._sensed:
            return
        self._sensed = tuple(part.copy() for part in sensed)
        on.add("power.ok")
        on.update(f"{name}.ok" for name in self.main.spec.crossings)
        on.update(f"{name}.clear" for name in self.site.measured if name not in self.occupied)
        on.update(f"{lamp}.lit" for lamp in self.lit - self.dead_lamps)
        on.update(f"{line}.in.{wire}" for line, wires in self.heard.items() for wire in wires)
        # A neighbouring station always accepts a train.
        on.update(
            f"{name}.in.gives" for name in self.main.neighbours if f"{name}.out.asks" in self.lit
        )
        for point in self.inputs:
            self.inputs[point] = self.forced.get(point, point in on)
