"""The shape of the track diagram: which tracks join into straight lines, and the row of each.

At a switch, the tip and one leg lie in line, and the other leg branches off. Tracks joined so make
a line, which is drawn level. A bare track between two lines is a crossover, and is drawn aslant.
"""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from controller.site.layout import LEFT, RIGHT, Joint, Piece
from controller.site.site import Site

OTHER_LEG = {"straight": "diverging", "diverging": "straight"}
MOST_TRIES = 8  # at an order of rows in which no tracks cross
ROW_GAP = 30  # between two lines on one row


@dataclass(eq=False)
class Track:
    pieces: list[Piece]
    x: dict[int, float] = field(default_factory=dict)  # of its LEFT and RIGHT ends

    def end(self, side: int) -> Joint:
        return self.pieces[0 if side == LEFT else -1].joints[side]


@dataclass(eq=False)
class Line:
    tracks: list[Track]  # from left to right
    row: float = 0

    def last(self, side: int) -> Track:
        return self.tracks[0 if side == LEFT else -1]

    def x(self, side: int) -> float:
        return self.last(side).x[side]


class Lines:
    def __init__(self, site: Site) -> None:
        self._site = site
        self.tracks = [Track([]) for _ in site.file.tracks]
        for piece in site.layout.pieces:
            self.tracks[piece.track].pieces.append(piece)
        self._spread = Counter(s for t in self.tracks for s in {p.section for p in t.pieces})
        self.through = dict.fromkeys(site.file.switches, "straight")
        for switch in self.through:
            if self._lies_better_diverging(switch):
                self.through[switch] = "diverging"
        chains = self._chain()
        self.line_of = {track: line for line in chains for track in line.tracks}
        self.crossovers = [line.tracks[0] for line in chains if self._is_crossover(line)]
        self.lines = [line for line in chains if line.tracks[0] not in self.crossovers]

    def track_at(self, switch: str, leg: str) -> Track:
        return self.tracks[self._site.layout.legs[switch, leg][0].track]

    def line_at(self, switch: str) -> Line:
        return self.line_of[self.track_at(switch, "tip")]

    def branches(self, end: Joint) -> bool:
        return end.switch is not None and end.leg == OTHER_LEG[self.through[end.switch]]

    def choose_rows(self) -> None:
        """Needs every track's `x`. `rows` is followed wherever two lines would not overlap."""
        links, tried = self._links(), []
        for start in range(min(len(self.lines), MOST_TRIES)):
            self._place(self.lines[start:] + self.lines[:start], links)
            crossings = sum(
                _crosses(line, line.row, (a.row, b.row), x)
                for a, b, x in links
                for line in self.lines
            )
            tried.append((crossings, start, [line.row for line in self.lines]))
            if not crossings:
                break
        rows = min(tried)[2]
        for line, row in zip(self.lines, rows, strict=True):
            line.row = sorted(set(rows)).index(row)

    def _place(self, lines: list[Line], links: list[tuple[Line, Line, float]]) -> None:
        placed: list[Line] = []
        left = sorted(lines, key=lambda line: self._asked_row(line.tracks) is None)
        while left:
            joined = {a for a, b, _ in links if b in placed}
            ready = (n for n in left if n in joined or self._asked_row(n.tracks) is not None)
            line = next(ready, left[0])
            left.remove(line)
            line.row = self._best_row(line, placed, links)
            placed.append(line)

    def _best_row(
        self, line: Line, placed: list[Line], links: list[tuple[Line, Line, float]]
    ) -> float:
        near = [(other, x) for one, other, x in links if one is line and other in placed]
        made = [(a.row, b.row, x) for a, b, x in links if a in placed and b in placed]
        taken = {other.row for other, _ in near} | {
            other.row
            for other in placed
            if other.x(LEFT) - ROW_GAP < line.x(RIGHT) and line.x(LEFT) - ROW_GAP < other.x(RIGHT)
        }
        asked = self._asked_row(line.tracks)
        if asked is not None and asked not in taken:
            return asked

        def cost(row: float) -> tuple[float, ...]:
            crossings = sum(_crosses(line, row, (a, b), x) for a, b, x in made) // 2
            crossings += sum(_crosses(n, n.row, (row, o.row), x) for o, x in near for n in placed)
            return crossings, row not in used, sum(abs(row - o.row) for o, _ in near), -row

        used = sorted({other.row for other in placed})
        rows = {row + step for row in used for step in (-1, 0, 1)} or {0}
        rows |= {(above + below) / 2 for above, below in pairwise(used)}  # a new one in between
        return min(rows - taken, key=cost)

    def _links(self) -> list[tuple[Line, Line, float]]:
        """Each pair of lines that a branch joins, both ways round, and about where."""
        links = []
        for track in self.tracks:
            ends = {side: track.end(side) for side in (LEFT, RIGHT)}
            met = {
                s: self.line_at(e.switch) for s, e in ends.items() if e.switch and self.branches(e)
            }
            if track in self.crossovers:
                links.append((met[LEFT], met[RIGHT], sum(track.x.values()) / 2))
            else:
                links += [(self.line_of[track], line, track.x[s]) for s, line in met.items()]
        return links + [(b, a, x) for a, b, x in links]

    def _asked_row(self, tracks: list[Track]) -> int | None:
        """A section that lies on several tracks says least about any one of them."""
        rows = self._site.file.rows
        named = [p.section for t in tracks for p in t.pieces if p.section and p.section in rows]
        return rows[min(named, key=self._spread.__getitem__)] if named else None

    def _far_end(self, switch: str, leg: str) -> Joint:
        return self.track_at(switch, leg).end(-self._site.layout.legs[switch, leg][1])

    def _lies_better_diverging(self, switch: str) -> bool:
        tip, straight, diverging = (
            self._asked_row([self.track_at(switch, leg)]) for leg in ("tip", *OTHER_LEG)
        )
        if tip is not None and straight != diverging and tip in (straight, diverging):
            return tip == diverging
        # Where that turns two half crossovers into a whole one and a level track.
        beyond = self._far_end(switch, "diverging")
        level = beyond.switch is not None and not self.branches(beyond)
        return level and self.branches(self._far_end(switch, "straight"))

    def _chain(self) -> list[Line]:
        following = {}
        for track in self.tracks:
            end = track.end(RIGHT)
            if end.switch and not self.branches(end):
                leg = self.through[end.switch] if end.leg == "tip" else "tip"
                following[track] = self.track_at(end.switch, leg)
        lines, seen = [], set[Track]()
        for track in sorted(self.tracks, key=lambda one: one in following.values()):
            chain = []
            while track not in seen:
                seen.add(track)
                chain.append(track)
                track = following.get(track, track)
            lines += [Line(chain)] if chain else []
        return lines

    def _is_crossover(self, line: Line) -> bool:
        track = line.tracks[0]
        left, right = track.end(LEFT), track.end(RIGHT)
        if not (left.switch and right.switch and self.branches(left) and self.branches(right)):
            return False
        at_switches = {
            self._site.layout.legs[switch, leg][0].section
            for switch in (left.switch, right.switch)
            for leg in ("tip", self.through[switch])
        }
        joints = [joint for piece in track.pieces for joint in piece.joints.values()]
        return (
            self.line_at(left.switch) is not self.line_at(right.switch)
            # Anything that needs a label needs a level track to carry it.
            and not any(joint.signal or joint.sensors or joint.turn for joint in joints)
            and all(piece.section in (None, *at_switches) for piece in track.pieces)
        )


def _crosses(line: Line, row: float, ends: tuple[float, float], x: float) -> bool:
    """Whether a branch between two rows would run across this line, were it on this row."""
    reach = 2 * ROW_GAP
    return min(ends) < row < max(ends) and line.x(LEFT) - reach < x < line.x(RIGHT) + reach
