"""The whole line as one field. It knows the geometry and no routes, so it can judge the places.

Two trains in one section, a switch that moves under a train or lies wrong for it, and a train on an
open station crossing are hazards.
"""

from collections import deque
from collections.abc import Collection
from typing import NamedTuple

from controller.site.layout import Piece
from controller.site.mainline.line import Railway
from rig.field import NoRoom
from rig.line.place import LAMP_S, Place
from rig.line.train import Train, Working
from rig.switch import HAND_S
from rig.tram import Tram


class Entrance(NamedTuple):
    place: str
    piece: Piece
    heading: int
    neighbour: str | None  # none from a tramway
    signal: str  # the first that a train meets


class LineField:
    def __init__(self, railway: Railway, now: float = 0.0) -> None:
        self.now = now
        self.places = {name: Place(site) for name, site in railway.sites.items()}
        self.place_of = {p: at for at in self.places.values() for p in at.site.layout.pieces}
        self.trains: dict[str, Train] = {}
        self.offered: list[tuple[Working, Entrance]] = []  # waiting outside the line
        self._held: set[str] = set()  # also trains that have not come yet
        self.cut: set[str] = set()  # lines whose link carries nothing
        self.hazards: list[tuple[float, str]] = []
        self.entrances: dict[str, Entrance] = {}  # by PLACE.NEIGHBOUR, or PLACE.SECTION
        self._lighting: deque[tuple[float, Place, frozenset[str]]] = deque()
        for name, place in self.places.items():
            for piece, heading in place.site.layout.entrances:
                link = piece.joints[-heading].link
                joints = (p.joints[heading] for p in next(place.site.layout.paths(piece, heading)))
                signal = next(joint.signal for joint in joints if joint.signal)
                if link not in place.main.lines:
                    entrance = Entrance(name, piece, heading, link, signal)
                    self.entrances[f"{name}.{link or piece.section}"] = entrance
        self.settle()

    # Time

    def advance(self, now: float) -> None:
        while self.now < now:
            until = min(now, max(self.next_event(), self.now + 1e-9))
            dt_s, self.now = until - self.now, until
            for train in self.trains.values():
                train.run(dt_s)
            for place in self.places.values():
                for switch in place.switches.values():
                    switch.advance(dt_s)
            self.settle()

    def next_event(self) -> float:
        times = [place.next_event(self.now) for place in self.places.values()]
        times += [train.next_event() for train in self.trains.values()]
        return min(*times, self._lighting[0][0] if self._lighting else float("inf"))

    def set_outputs(self, name: str, on: Collection[str]) -> None:
        place, outputs = self.places[name], frozenset(on) - {"heartbeat"}
        if outputs != place.outputs:
            place.drive(outputs, self.now)
            self._lighting.append((self.now + LAMP_S, place, outputs))
            self.settle()

    def settle(self) -> None:
        """Take up whatever has changed. Call it after changing a train, a place or `cut`."""
        while self._lighting and self._lighting[0][0] <= self.now:
            _, place, lit = self._lighting.popleft()
            place.lit = lit
            self._carry(place)
        self.trains = {number: t for number, t in self.trains.items() if t.body.pieces}
        self._admit()
        for train in self.trains.values():
            train.look()
        for place in self.places.values():
            place.occupied = set()
        for train in self.trains.values():
            self._weigh(train)
        for place in self.places.values():
            place.sense(self.now)

    # What people do

    def offer(self, working: Working, via: str) -> None:
        """It appears once there is room, and any line clear by machine has been given."""
        self.offered.append((working, self.entrances[via]))
        self.settle()

    def stand(self, working: Working, place: str, signal: str) -> None:
        """A train at rest in front of a signal: on the line, if that is where the place begins."""
        last, heading = self.places[place].site.layout.signals[signal]
        on_line = not last.section and last.joints[-heading].link
        piece = (self.beyond(last, -heading) if on_line else None) or last
        train = Train(self, working, piece, heading)
        if piece.length_m < working.length_m or self.others_in(piece, train):
            raise NoRoom(f"there is no room for {working.number} in front of {signal}")
        train.body.move(piece.length_m)
        if piece is not last:
            train.body.enter(last)
            train.body.move(last.length_m)
        self.trains[working.number] = train
        train.moving = False
        self.settle()

    def tell(self, number: str, order: str) -> None:
        """`hold`, `release` or `pass_signal`."""
        if order != "pass_signal":
            (self._held.add if order == "hold" else self._held.discard)(number)
        if train := self.trains.get(number):
            if order == "pass_signal":
                train.disobeys, train.starts_at = True, None
            else:
                train.held = order == "hold"
            self.settle()

    def hand_throw(self, place: str, name: str) -> None:
        switch = self.places[place].switches[name]
        switch.throw("diverging" if switch.nearest == "straight" else "straight", HAND_S)
        self.settle()

    def cut_link(self, line: str, cut: bool = True) -> None:
        (self.cut.add if cut else self.cut.discard)(line)
        for place in self.places.values():
            self._carry(place)
        self.settle()

    def whereabouts(self, number: str) -> str:
        """PLACE.SECTION under a train's front, or `gone`."""
        pieces = self.trains[number].body.pieces if number in self.trains else []
        on = [f"{self.place_of[p].site.name}.{p.section}" for p, _ in pieces if p.section]
        return on[-1] if on else "gone"

    # For the drivers

    def beyond(self, piece: Piece, heading: int) -> Piece | None:
        place, joint = self.place_of[piece], piece.joints[heading]
        if joint.link in place.main.lines:
            neighbour = self.places[place.main.spec.lines[joint.link].neighbour]
            return neighbour.site.layout.links[joint.link][0]
        return joint.next(place.switches[joint.switch].nearest if joint.switch else "")

    def runs_off(self, body: Tram) -> bool:
        return body.joint.end in ("in", "out") and self.beyond(body.piece, body.heading) is None

    def others_in(self, piece: Piece, train: Train | None) -> list[str]:
        place = self.place_of[piece]
        return [
            number
            for number, other in self.trains.items()
            if other is not train
            and any(
                on is piece
                or (on.section and on.section == piece.section and self.place_of[on] is place)
                for on, _ in other.body.pieces
            )
        ]

    def cross(self, train: Train) -> None:
        body, number = train.body, train.working.number
        place, joint = self.place_of[body.piece], body.joint
        if joint.switch and joint.leg:
            switch = place.switches[joint.switch]
            if switch.position == "none" if joint.leg == "tip" else not switch.trail(joint.leg):
                self._hazard(f"{joint.switch} at {place.site.name} lies wrong for {number}")
        following = self.beyond(body.piece, body.heading)
        assert following is not None
        place = self.place_of[following]
        for other in self.others_in(following, train):
            self._hazard(f"{number} meets {other} in {following.section} at {place.site.name}")
        if following.section != body.piece.section:
            for crossing in place.open_crossings(following.section or "", self.now):
                self._hazard(f"{crossing} at {place.site.name} is open for {number}")
        body.enter(following)

    def _hazard(self, text: str) -> None:
        if all(text != known for _, known in self.hazards):
            self.hazards.append((self.now, text))

    def _weigh(self, train: Train) -> None:
        for piece, _ in train.body.pieces:
            place, switch = self.place_of[piece], piece.joints[train.body.heading].switch
            place.occupied.update([piece.section] if piece.section else [])
            if switch and piece is not train.body.piece and place.switches[switch].moving:
                self._hazard(f"{switch} at {place.site.name} moves under {train.working.number}")

    def _carry(self, place: Place) -> None:
        """The link cables."""
        for name, line in place.main.spec.lines.items():
            prefix = f"{name}.out."
            wires = {point.removeprefix(prefix) for point in place.lit if point.startswith(prefix)}
            self.places[line.neighbour].heard[name] = set() if name in self.cut else wires

    def _admit(self) -> None:
        for place in self.places.values():
            place.asking = set()
        for working, entrance in list(self.offered):
            place, neighbour = self.places[entrance.place], entrance.neighbour
            waits = bool(neighbour) and f"{neighbour}.out.gives" not in place.lit
            if neighbour and waits and place.main.spec.neighbours[neighbour].by == "machine":
                place.asking.add(neighbour)
            elif not self.others_in(entrance.piece, None):
                self.offered.remove((working, entrance))
                train = Train(self, working, entrance.piece, entrance.heading)
                train.held = working.number in self._held
                self.trains[working.number] = train
