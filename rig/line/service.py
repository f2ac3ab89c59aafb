"""A timetable's trains, and a dispatcher who checks their drivers in and gives line clear."""

from collections import defaultdict, deque
from collections.abc import Callable, Mapping

from controller.departure import Departure
from controller.timetable.trains import KINDS
from rig.line.field import LineField
from rig.line.train import Working

EARLY_S = 120.0  # a train is offered this long before it is due out of its first place
AGAIN_S = 10.0


def workings(
    calls: Mapping[str, list[Departure]], offset_s: float
) -> dict[str, tuple[Working, list[tuple[float, str]]]]:
    """From each place's calls to each train, with when it leaves each place."""
    journeys: dict[str, list[tuple[float, str, Departure]]] = defaultdict(list)
    for place, rows in calls.items():
        for call in rows:
            journeys[call.run].append((call.at - offset_s, place, call))
    found = {}
    for number, journey in journeys.items():
        journey.sort(key=lambda step: step[0])
        stops = {place: at for at, place, call in journey if call.dwell_s is not None}
        working = Working(number, KINDS[journey[0][2].line], stops)
        found[number] = (working, [(at, place) for at, place, _ in journey])
    return found


class LineService:
    def __init__(self, field: LineField, command: Callable[[str, str], object]) -> None:
        """`command` takes a place and the words."""
        self.field = field
        self.coming: deque[tuple[float, Working, str]] = deque()  # when, and by which entrance
        self._command = command
        self._outside: dict[str, tuple[str, float]] = {}  # entrance, and when to try again

    def plan(self, working: Working, journey: list[tuple[float, str]]) -> bool:
        """False if its first place has no way in for it."""
        first_at, place = journey[0]
        for via, entrance in self.field.entrances.items():
            neighbours = self.field.places[entrance.place].main.spec.neighbours
            by = neighbours[entrance.neighbour].by if entrance.neighbour else None
            if entrance.place == place and by == (None if working.tram_train else "machine"):
                due = (first_at - EARLY_S, working, via)
                self.coming = deque(sorted([*self.coming, due], key=lambda one: one[0]))
                return True
        return False

    def check_in(self, working: Working, place: str, signal: str | None = None) -> None:
        kind = "tram-train" if working.tram_train else "other"
        self._command(place, f"check-in {working.number} {kind}")
        if signal:
            self._command(place, f"describe {signal} {working.number}")

    def send(self, working: Working, via: str) -> None:
        self.check_in(working, self.field.entrances[via].place)
        self._outside[working.number] = (via, self.field.now + 1)
        self.field.offer(working, via)

    def act(self) -> float:
        field = self.field
        while self.coming and self.coming[0][0] <= field.now:
            self.send(*self.coming.popleft()[1:])
        first = {via: number for number, (via, _) in reversed(self._outside.items())}
        for number, (via, again_at) in list(self._outside.items()):
            entrance = field.entrances[via]
            if number in field.trains:
                self._command(entrance.place, f"describe {entrance.signal} {number}")
                del self._outside[number]
            elif field.now >= again_at:
                self._outside[number] = (via, field.now + AGAIN_S)
                if entrance.neighbour and first[via] == number:
                    self._command(entrance.place, f"give-line-clear {entrance.neighbour} {number}")
        wakes = [again_at for _, again_at in self._outside.values()]
        return min([*wakes, self.coming[0][0] if self.coming else float("inf")])
