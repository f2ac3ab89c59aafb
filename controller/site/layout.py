"""The geometry: pieces of track, and what a tram meets at the end of each.

It is built from `tracks` alone and knows nothing of routes, so the rig and the checks can hold the
route table against it.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from controller.files.suggest import suggestion
from controller.site.mistake import Mistake
from controller.site.model import SiteFile

RIGHT, LEFT = 1, -1
LINE = "line"  # track outside every section
LEGS = ("tip", "straight", "diverging")
ENDS = ("in", "out", "buffer")
LONGEST_PIECE_M = 50_000


@dataclass(eq=False)
class Joint:
    """What lies at the end of a piece, for a tram that runs one way."""

    signal: str | None = None  # facing this tram
    sensors: list[str] = field(default_factory=list)
    turn: bool = False  # the tram stops here and goes back
    end: str | None = None  # one of ENDS
    link: str | None = None  # the line or neighbour at an `in` end; trains leave by it too
    switch: str | None = None
    leg: str | None = None  # by which the tram meets the switch
    onward: dict[str, "Piece"] = field(default_factory=dict)  # by position at a tip, else by ""

    def next(self, position: str = "") -> "Piece | None":
        return self.onward.get(position if self.leg == "tip" else "")


@dataclass(eq=False)
class Piece:
    number: int
    track: int
    section: str | None
    length_m: float
    joints: dict[int, Joint] = field(default_factory=lambda: {LEFT: Joint(), RIGHT: Joint()})


class Layout:
    def __init__(self, file: SiteFile) -> None:
        self.pieces: list[Piece] = []
        self.signals: dict[str, tuple[Piece, int]] = {}  # the piece before it, and the direction
        self.sensors: dict[str, Piece] = {}  # the piece on its left
        self.legs: dict[tuple[str, str], tuple[Piece, int]] = {}  # the piece, and the way to it
        self.entrances: list[tuple[Piece, int]] = []  # the first piece, and the way in
        self.links: dict[str, tuple[Piece, int]] = {}  # the entrances that have a name
        self._file = file
        for index, parts in enumerate(file.tracks):
            self._lay(index, parts)
        for name in file.switches:
            self._join(name)

    def sections_at(self, switch: str) -> set[str]:
        return {piece.section for leg in LEGS if (piece := self.legs[switch, leg][0]).section}

    def neighbours(self, section: str) -> set[str]:
        return {
            other.section
            for piece in self.pieces
            if piece.section == section
            for joint in piece.joints.values()
            for other in joint.onward.values()
            if other.section and other.section != section
        }

    def run(self, signal: str, positions: Mapping[str, str]) -> Iterator[tuple[Piece, Joint]]:
        """The pieces behind a signal, up to the next signal, turning place or end of the track.

        It also stops at the tip of a switch that `positions` leaves out.
        """
        piece, heading = self.signals[signal]
        joint = piece.joints[heading]
        for _ in self.pieces:
            following = joint.next(positions.get(joint.switch or "", ""))
            if following is None:
                return
            joint = following.joints[heading]
            yield following, joint
            if joint.signal or joint.turn:
                return

    def paths(self, piece: Piece, heading: int) -> Iterator[list[Piece]]:
        """Every way from a piece to an end of the track."""
        onward = piece.joints[heading].onward.values()
        if not onward:
            yield [piece]
        for following in onward:
            yield from ([piece, *rest] for rest in self.paths(following, heading))

    def _lay(self, index: int, parts: list[str]) -> None:
        if len(parts) < 3:
            raise Mistake("a track needs an end, a length and another end", "tracks", index)
        first = len(self.pieces)
        marks: list[int] = []
        for place, part in enumerate(parts[1:-1], 1):
            piece = self._piece(part, index, place)
            if piece is None:
                marks.append(place)
                continue
            if len(self.pieces) > first:
                left = self.pieces[-1]
                left.joints[RIGHT].onward[""], piece.joints[LEFT].onward[""] = piece, left
                for mark in marks:
                    self._mark(parts[mark], left, piece, index, mark)
                marks = []
            elif marks:
                break
            self.pieces.append(piece)
        if marks:
            cause = f"'{parts[marks[0]]}' needs a length of track, such as 'P1 37', on both sides"
            raise Mistake(cause, "tracks", index, marks[0])
        self._end(parts[0], self.pieces[first], LEFT, index, 0)
        self._end(parts[-1], self.pieces[-1], RIGHT, index, len(parts) - 1)

    def _piece(self, part: str, track: int, place: int) -> Piece | None:
        match = re.fullmatch(r"(\w+) +(-?\d+(?:\.\d+)?) ?m?", part)
        if not match:
            return None
        name, length_m = match[1], float(match[2])
        if name != LINE and name not in self._file.sections:
            cause = f"unknown section '{name}'{suggestion(name, self._file.sections)}"
            raise Mistake(cause, "tracks", track, place)
        if not 0.5 <= length_m <= LONGEST_PIECE_M:
            cause = f"'{part}': a length is 0.5 to {LONGEST_PIECE_M} m"
            raise Mistake(cause, "tracks", track, place)
        return Piece(len(self.pieces), track, None if name == LINE else name, length_m)

    def _mark(self, part: str, left: Piece, right: Piece, track: int, place: int) -> None:
        name = part.strip("<>")
        piece, heading = (left, RIGHT) if part.endswith(">") else (right, LEFT)
        joint = piece.joints[heading]
        faces = len(part) == len(name) + 1 and part in (f"<{name}", f"{name}>")
        if name in self.signals or name in self.sensors:
            raise Mistake(f"{name} stands in two places", "tracks", track, place)
        if faces and name == "turn":
            joint.turn = True
        elif faces and name in self._file.signals and not joint.signal:
            joint.signal = name
            self.signals[name] = (piece, heading)
        elif part in self._file.sensors:
            left.joints[RIGHT].sensors.append(name)
            right.joints[LEFT].sensors.append(name)
            self.sensors[name] = left
        else:
            known = [*self._file.sensors, *(f"{signal}>" for signal in self._file.signals)]
            cause = f"'{part}' is no length ('P1 37'), signal ('A>', '<B') or sensor of this site"
            raise Mistake(cause + suggestion(part, known), "tracks", track, place)

    def _end(self, part: str, piece: Piece, heading: int, track: int, place: int) -> None:
        joint = piece.joints[heading]
        switch, _, leg = part.partition(".")
        if part in ENDS:
            joint.end = part
            if part == "in":
                self.entrances.append((piece, -heading))
        elif (main := self._file.mainline) and part in (*main.lines, *main.neighbours):
            if part in self.links:
                raise Mistake(f"two tracks end at {part}", "tracks", track, place)
            joint.end, joint.link = "in", part
            self.links[part] = (piece, -heading)
            self.entrances.append((piece, -heading))
        elif switch in self._file.switches and leg in LEGS:
            if (switch, leg) in self.legs:
                raise Mistake(f"two tracks end at {part}", "tracks", track, place)
            joint.switch, joint.leg = switch, leg
            self.legs[switch, leg] = (piece, heading)
        else:
            known = [*ENDS, *(f"{name}.{leg}" for name in self._file.switches for leg in LEGS)]
            cause = f"a track ends with in, out, buffer or a leg of a switch, not '{part}'"
            raise Mistake(cause + suggestion(part, known), "tracks", track, place)

    def _join(self, switch: str) -> None:
        for leg in LEGS:
            if (switch, leg) not in self.legs:
                raise Mistake(f"no track ends at {switch}.{leg}", "switches", switch)
        tip, heading = self.legs[switch, "tip"]
        for leg in LEGS[1:]:
            piece, back = self.legs[switch, leg]
            if back != -heading:
                cause = f"{switch}.{leg} is on the side of {switch}.tip; tracks read left to right"
                raise Mistake(cause, "tracks", piece.track)
            tip.joints[heading].onward[leg] = piece
            piece.joints[back].onward[""] = tip
