"""The track diagram of any site, as coordinates that the browser draws. It is not to scale.

Labels cannot overlap, because each piece of track is made wide enough for what it carries: its
section's plate on the track, signals beside it, and the names of the switches at its ends.
"""

import math
from itertools import combinations, pairwise
from typing import Any

from controller.panel.lines import OTHER_LEG, Line, Lines, Track
from controller.panel.mainline import Furniture
from controller.site.layout import LEFT, RIGHT, Piece
from controller.site.site import Site

Point = tuple[float, float]
Box = tuple[float, float, float, float]  # left, top, right, bottom

ROW = 108  # from one row to the next
MARGIN_X, MARGIN_Y = 26, 54
LETTER, SMALL_LETTER = 9.1, 6.1  # widths in the diagram's two monospaced sizes
SLOPE = 70  # the run of a branch to its own row
CROSSOVER = 126  # the least distance between two switches
BESIDE_BRANCH, SIGNAL_BESIDE_BRANCH = 30, 62  # kept free along a line that a branch is leaving
BESIDE_CROSSOVER = 46  # which leaves less steeply
SIGNAL = 48  # post and head, without the name
PLATE = 30  # the mark in a plate, and its padding
FURTHEST_STRETCH = 300  # an open end this close to the edge is drawn out to it


def schematic(site: Site) -> dict[str, Any]:
    return _Drawing(site).as_data()


class _Drawing:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.shape = Lines(site)
        level = [piece for line in self.shape.lines for t in line.tracks for piece in t.pieces]
        by_length = sorted(level, key=lambda piece: (piece.length_m, -piece.number))
        self.plated = {piece.section: piece for piece in by_length if piece.section}
        self.furniture = Furniture(site, level)
        self.points: dict[Piece, list[Point]] = {}
        self.level: dict[Piece, tuple[float, float, float]] = {}  # free from x, to x, at y
        self.switch_x = self._place_switches()
        self._place_ends()
        self.shape.choose_rows()
        self.width = self._fit_to_edges()
        for track in self.shape.tracks:
            self._lay(track)

    def as_data(self) -> dict[str, Any]:
        site = self.site
        plates = [self._plate(name, piece) for name, piece in self.plated.items()]
        signals = [self._signal(name) for name in site.layout.signals]
        switches = [self._switch(name) for name in site.file.switches]
        taken = [part["box"] for part in (*plates, *signals, *switches)]
        boxes = {self.plated[plate["name"]]: plate["box"] for plate in plates}
        return {
            **self.furniture.as_data(self.level, boxes, signals),
            "width": self.width,
            "height": max(line.row for line in self.shape.lines) * ROW + 2 * MARGIN_Y,
            "pieces": [
                {"section": piece.section, "points": self.points[piece]}
                for piece in site.layout.pieces
            ],
            "plates": plates,
            "signals": signals,
            "switches": switches,
            "sensors": [self._sensor(name, taken) for name in site.layout.sensors],
            "marks": [m for p in site.layout.pieces for s in p.joints for m in self._marks(p, s)],
            "routes": {name: self._route(name) for name in site.routes},
        }

    # Widths

    def _kept(self, piece: Piece, side: int) -> float:
        """How much of this end of a piece a switch, or a line's end, takes up."""
        end = piece.joints[side]
        if end.switch is None:
            return self.furniture.end_width(piece, side)
        if self.shape.branches(end):
            return SLOPE
        label = _switch_width(end.switch) / 2
        if end.leg == "tip":
            return label
        near = self.shape.tracks[piece.track].pieces[::-side][:3]
        signalled = any(joint.signal for one in near for joint in one.joints.values())
        branch = self.shape.track_at(end.switch, OTHER_LEG[self.shape.through[end.switch]])
        beside = BESIDE_CROSSOVER if branch in self.shape.crossovers else BESIDE_BRANCH
        return max(label, SIGNAL_BESIDE_BRANCH if signalled else beside)

    def _width(self, piece: Piece) -> float:
        berth, crossings = self.furniture.berth_width(piece), self.furniture.crossings_width(piece)
        signals = (joint.signal for joint in piece.joints.values() if joint.signal)
        needs = [self._signal_width(signal) + 10 + berth for signal in signals]
        needs += [crossings + 10] if crossings else []
        if piece.section and self.plated.get(piece.section) is piece:
            room = 150 if piece.section in self.site.file.platforms else 0
            needs += [
                _plate_width(piece.section) + 36 + crossings,
                room,
                18 * math.log1p(piece.length_m),
            ]
        kept = self._kept(piece, LEFT) + self._kept(piece, RIGHT)
        return math.ceil(kept + max(needs, default=6 if kept else 20))

    def _track_width(self, track: Track) -> float:
        if track in self.shape.crossovers:
            return CROSSOVER
        width = sum(self._width(piece) for piece in track.pieces)
        ends = track.end(LEFT), track.end(RIGHT)
        forks = all(end.switch and end.leg != "tip" for end in ends)
        return max(width, CROSSOVER) if forks else width

    # Places

    def _place_switches(self) -> dict[str, float]:
        spans = [
            (left, right, self._track_width(track))
            for track in self.shape.tracks
            if (left := track.end(LEFT).switch) and (right := track.end(RIGHT).switch)
        ]
        widths = {(left, right): width for left, right, width in sorted(spans)}
        for (a, b), (c, d) in combinations(list(widths), 2):
            square = [(a, b), (c, d), (a, d), (c, b)]  # a scissors crossover is drawn evenly
            if a != c and b != d and all(side in widths for side in square):
                widths |= dict.fromkeys(square, max(widths[side] for side in square))
        spans = [(left, right, width) for (left, right), width in widths.items()]
        x = dict.fromkeys(self.site.file.switches, 0.0)
        for _ in x:
            for left, right, width in spans:
                x[right] = max(x[right], x[left] + width)
        for switch in sorted(x, key=x.__getitem__, reverse=True):
            ahead = [x[right] - width for left, right, width in spans if left == switch]
            if len(ahead) > sum(right == switch for _, right, _ in spans):
                x[switch] = min(ahead)
        return x

    def _place_ends(self) -> None:
        for track in self.shape.tracks:
            width = self._track_width(track)
            left, right = (
                self.switch_x.get(track.end(side).switch or "") for side in (LEFT, RIGHT)
            )
            if left is None:
                left = 0.0 if right is None else right - width
            track.x = {LEFT: left, RIGHT: left + width if right is None else right}

    def _fit_to_edges(self) -> float:
        lines = self.shape.lines
        edges = {LEFT: min(n.x(LEFT) for n in lines), RIGHT: max(n.x(RIGHT) for n in lines)}
        for line in lines:
            for side, edge in edges.items():
                near = abs(edge - line.x(side)) <= FURTHEST_STRETCH
                free = not any(
                    n.row == line.row and side * (n.x(side) - line.x(side)) > 0 for n in lines
                )
                if near and free and line.last(side).end(side).end in ("in", "out"):
                    line.last(side).x[side] = edge
        shift = MARGIN_X - edges[LEFT]
        for track in self.shape.tracks:
            track.x = {side: x + shift for side, x in track.x.items()}
        self.switch_x = {name: x + shift for name, x in self.switch_x.items()}
        return edges[RIGHT] + shift + MARGIN_X

    def _at(self, switch: str) -> Point:
        return self.switch_x[switch], _y(self.shape.line_at(switch))

    def _lay(self, track: Track) -> None:
        pieces = track.pieces
        if track in self.shape.crossovers:
            a, b = (self._at(track.end(side).switch or "") for side in (LEFT, RIGHT))
            first, last = self._bends(track, a, b)
            cuts = [_between(first, last, n / len(pieces)) for n in range(len(pieces) + 1)]
            self.points |= {p: list(ends) for p, ends in zip(pieces, pairwise(cuts), strict=True)}
            if first != a:
                self.points[pieces[0]].insert(0, a)
                self.points[pieces[-1]].append(b)
            return
        widths = {piece: self._width(piece) for piece in pieces}
        longest = max(pieces, key=lambda piece: (piece.section is not None, piece.length_m))
        widths[longest] += track.x[RIGHT] - track.x[LEFT] - sum(widths.values())
        x, y = track.x[LEFT], _y(self.shape.line_of[track])
        for piece, width in widths.items():
            start, stop = x + self._kept(piece, LEFT), x + width - self._kept(piece, RIGHT)
            left, right = piece.joints[LEFT], piece.joints[RIGHT]
            points = [(x, y), (x + width, y)]
            if left.switch and self.shape.branches(left):
                points[:1] = [self._at(left.switch), (start, y)]
            if right.switch and self.shape.branches(right):
                points[-1:] = [(stop, y), self._at(right.switch)]
            self.points[piece], self.level[piece] = points, (start, stop, y)
            x += width

    def _bends(self, track: Track, a: Point, b: Point) -> tuple[Point, Point]:
        """A long crossover runs level between two rows; one shallow slope would cut the labels."""
        crossed = any(other is not track and other.x == track.x for other in self.shape.crossovers)
        if b[0] - a[0] <= CROSSOVER * 1.2 or crossed:
            return a, b
        laid = [
            (*p, *q) for line in self.points.values() for p, q in pairwise(line) if p[1] == q[1]
        ]
        for aside in (0, -7, 7):
            y = a[1] + math.copysign(ROW / 2, b[1] - a[1]) + aside
            if not any(_overlap((a[0], y - 1, b[0], y + 1), other) for other in laid):
                return (a[0] + SLOPE / 2, y), (b[0] - SLOPE / 2, y)
        return a, b

    # What stands on the track

    def _plate(self, name: str, piece: Piece) -> dict[str, Any]:
        start, stop, y = self.level[piece]
        middle = (start + stop - self.furniture.crossings_width(piece)) / 2
        half = _plate_width(name) / 2
        return {"name": name, "box": (middle - half, y - 12, middle + half, y + 12)}

    def _signal_width(self, name: str) -> float:
        return math.ceil(len(name) * LETTER) + SIGNAL + self.furniture.beside_width(name)

    def _signal(self, name: str) -> dict[str, Any]:
        """On the driver's right, with its head at the joint that it protects."""
        piece, heading = self.site.layout.signals[name]
        start, stop, y = self.level[piece]
        x, y = stop - 2 if heading == RIGHT else start + 2, y + heading * 30
        back = x - heading * self._signal_width(name)
        box = (min(x, back), y - 15, max(x, back), y + 15)
        fixed = self.site.file.signals[name].kind == "fixed"
        return {"name": name, "at": (x, y), "heading": heading, "box": box, "fixed": fixed}

    def _switch(self, name: str) -> dict[str, Any]:
        x, y = self._at(name)
        legs = {}
        for leg in OTHER_LEG:
            piece, side = self.site.layout.legs[name, leg]
            toward = self.points[piece][1 if side == LEFT else -2]
            length = math.dist((x, y), toward) or 1
            legs[leg] = [_between((x, y), toward, far / length) for far in (15, 31)]
        branch_y = legs[OTHER_LEG[self.shape.through[name]]][1][1]
        label_y, half = y + (-26 if branch_y > y else 26), _switch_width(name) / 2
        box = (x - half, label_y - 10, x + half, label_y + 10)
        if self.site.file.switches[name].kind not in ("motor", "driver"):
            legs = {}  # trams trail it from either leg, so neither is drawn broken
        return {"name": name, "at": (x, y), "legs": legs, "box": box}

    def _sensor(self, name: str, taken: list[Box]) -> dict[str, Any]:
        """Its name is printed where there is room, and is otherwise a tooltip."""
        x, y = self.points[self.site.layout.sensors[name]][-1]
        width = len(name) * SMALL_LETTER + 4
        lefts = (x - width / 2, x - width, x)
        for box in ((a, y + d - 6, a + width, y + d + 6) for a in lefts for d in (-22, 22)):
            free = not any(_overlap(box, other) for other in taken) and not self._on_track(box)
            if free and box[0] >= 0 and box[2] <= self.width:
                taken.append(box)
                return {"name": name, "at": (x, y), "box": box}
        return {"name": name, "at": (x, y), "box": None}

    def _on_track(self, box: Box) -> bool:
        slopes = [(a, b) for p in self.points.values() for a, b in pairwise(p) if a[1] != b[1]]
        spots = (_between(a, b, step / 16) for a, b in slopes for step in range(17))
        return any(_overlap(box, (x - 5, y - 5, x + 5, y + 5)) for x, y in spots)

    def _marks(self, piece: Piece, side: int) -> list[dict[str, Any]]:
        joint = piece.joints[side]
        if joint.link:  # its plate ends the track
            return []
        kinds = [joint.end] if joint.end else ["turn"] if joint.turn else []
        following = joint.onward.get("")
        if side == RIGHT and not joint.switch and following and following.section != piece.section:
            kinds.append("joint")
        at = self.points[piece][0 if side == LEFT else -1]
        return [{"kind": kind, "at": at, "side": side} for kind in kinds]

    def _route(self, name: str) -> dict[str, Any]:
        site, plan = self.site, self.site.routes[name]
        run = list(site.layout.run(plan.signal, site.positions_on(dict(plan.spec.switches))))
        return {
            "signal": plan.signal,
            "heading": site.layout.signals[plan.signal][1],
            "sections": plan.sections,
            "switches": {
                switch: sorted(site.switch_sections[switch] & set(plan.sections))
                for switch in plan.spec.switches
            },
            "pieces": [piece.number for piece, _ in run],
            "to_signal": run[-1][1].signal if run else None,
            "call_on": plan.spec.call_on,
        }


def _y(line: Line) -> float:
    return MARGIN_Y + line.row * ROW


def _between(a: Point, b: Point, share: float) -> Point:
    return round(a[0] + (b[0] - a[0]) * share, 1), round(a[1] + (b[1] - a[1]) * share, 1)


def _overlap(a: Box, b: Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def _plate_width(name: str) -> float:
    return math.ceil(len(name) * LETTER) + PLATE


def _switch_width(name: str) -> float:
    return math.ceil(len(name) * LETTER) + 24
