"""An operator for the rig: confirms unknown sections, and works the desk in manual mode."""

from collections.abc import Callable, Mapping

from rig.service import Service, Visit

AGAIN_S = 2.0  # before the same command is tried again
ENTRY_MARGIN_S = 45.0  # no tram is let in this close to a departure


class Operator:
    def __init__(
        self,
        service: Service,
        names: Callable[[], Mapping[str, object]],
        command: Callable[[str], object],
    ) -> None:
        """`names` gives the controller's state names, as the operator would see them."""
        self.service = service
        self.field = service.field
        self.site = service.field.site
        self._names = names
        self._command = command
        self._given: dict[str, float] = {}

    def act(self) -> float:
        names, now = self._names(), self.field.now
        for section in self.site.counted:
            if names.get(f"section.{section}") == "unknown" and self._all_still():
                seen = "occupied" if self.field.occupied(section) else "clear"
                self._give(f"confirm {section} {seen}")
        if names.get("mode") != "manual" or not self.service.present:
            return float("inf")
        standing = [v for v in self.service.present if v.platform and v.left_at is None]
        standing.sort(key=lambda visit: visit.due)
        wakes = [now + AGAIN_S]
        if standing:
            wakes.append(self._send_out(standing[0], names))
        if not standing or standing[0].due - now > ENTRY_MARGIN_S:
            self._let_in(names)
        return min(wake for wake in wakes if wake > now)

    def _all_still(self) -> bool:
        return not any(d.moving and not d.blocked for d in self.field.drivers.values())

    def _give(self, command: str) -> None:
        if self.field.now >= self._given.get(command, float("-inf")) + AGAIN_S:
            self._given[command] = self.field.now
            self._command(command)

    def _can_set(self, route: str, names: Mapping[str, object]) -> bool:
        plan = self.site.routes[route]
        return all(
            names.get(f"route.{other}") in ("idle", "requested")
            for other in (route, *plan.conflicts)
        ) and all(names.get(f"section.{section}") == "clear" for section in plan.sections)

    def _send_out(self, visit: Visit, names: Mapping[str, object]) -> float:
        """Returns when the route is due, early enough for a road signal to be proved first."""
        assert visit.platform is not None
        routes = self.site.file.platforms[visit.platform].exit
        road = self.site.routes[routes[0]].spec.after_road_signal
        at = visit.due - self.site.times.lead_s
        at -= self.site.file.signals[road].proved_s if road else 0
        if names.get("display.track") != visit.platform:
            self._give(f"arrow {visit.platform}")
        for route in routes if self.field.now >= at else ():
            if self._can_set(route, names):
                self._give(f"route {route}")
        return at

    def _let_in(self, names: Mapping[str, object]) -> None:
        waiting = [v.driver for v in self.service.present if v.driver and not v.driver.passed]
        if not waiting:
            return
        section = waiting[0].tram.piece.section
        entries = [
            name
            for name, plan in self.site.routes.items()
            if plan.origin == section and plan.sections[-1] in self.site.file.platforms
        ]
        # A stub track first: it keeps a through track free.
        entries.sort(key=lambda name: self.site.routes[name].sections[-1] in self.field.through)
        for route in [name for name in entries if self._can_set(name, names)][:1]:
            self._give(f"route {route}")
