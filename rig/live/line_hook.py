"""The panel's rig controls, for a main line's demo."""

from controller.panel.rig_hook import RigStatus
from rig.live.line import LiveLine
from rig.switch import HAND_S


class LineControls:
    """A `LineRigHook`."""

    def __init__(self, live: LiveLine) -> None:
        self._live = live
        self._broken: dict[str, set[str]] = {place: set() for place in live.railway.sites}

    def status(self, site: str) -> RigStatus:
        field = self._live.field
        cut = {f"link.{line}" for line in field.cut if line in field.places[site].main.lines}
        return RigStatus({}, {}, self._broken[site] | cut)

    def break_part(self, site: str, part: str, broken: bool) -> None:
        field, (kind, _, name) = self._live.field, part.partition(".")
        place = field.places[site]
        self._live.update()
        if kind == "link":  # either end may mend it
            field.cut_link(name, broken)
            return
        (self._broken[site].add if broken else self._broken[site].discard)(part)
        point = f"{name}.ok" if kind == "crossing" else f"{name}.clear"
        if kind == "lamp":
            (place.dead_lamps.add if broken else place.dead_lamps.discard)(name)
        elif kind == "switch":
            switch = place.switches[name]
            switch.jammed = broken
            if not broken and switch.position == "none" and not switch.moving:
                switch.throw(switch.nearest, HAND_S)  # left half way, it would bar a reset
        elif broken:
            place.forced[point] = False
        else:
            place.forced.pop(point, None)
        field.settle()
