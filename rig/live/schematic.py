"""Where a site's track, signals and names fall on a grid of characters."""

from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import groupby

from controller.site.layout import LEFT, RIGHT, Piece
from controller.site.site import Site

PITCH = 4  # lines from one row of track to the next, and so the columns that a slope takes
MARK = 2  # columns for a signal's aspect
Cell = tuple[int, int]  # column, line


@dataclass
class _Track:
    pieces: list[Piece]
    ends: tuple[str, str]  # a switch, or a name of its own for a loose end
    row: int | None = None  # None for a crossover
    widths: list[int] = field(default_factory=list)


class Schematic:
    def __init__(self, site: Site, columns: int) -> None:
        self.site = site
        self.cells: dict[Piece, list[tuple[Cell, str]]] = {}  # left to right, each with its stroke
        self.switches: dict[str, Cell] = {}
        self.ends: dict[Cell, str] = {}
        self.labels: dict[str, Cell] = {}  # where each signal's, switch's and section's begins
        self._tracks = [
            self._track(list(pieces))
            for _, pieces in groupby(site.layout.pieces, lambda piece: piece.track)
        ]
        self._rows = self._choose_rows()
        for stretch in range(30, 9, -1):
            at = self._choose_columns(stretch / 10)
            if max(at.values()) < columns:
                break
        for track in self._tracks:
            self._lay(track, at)
        self._taken = {cell for cells in self.cells.values() for cell, _ in cells}
        self._label()

    def _track(self, pieces: list[Piece]) -> _Track:
        left, right = pieces[0].joints[LEFT].switch, pieces[-1].joints[RIGHT].switch
        rows = self.site.file.rows
        row = next((rows[p.section] for p in pieces if p.section and p.section in rows), None)
        return _Track(pieces, (left or f"<{pieces[0].track}", right or f"{pieces[0].track}>"), row)

    def _choose_rows(self) -> dict[str, int]:
        """A switch lies on the row of its tip or straight leg, and those on the row of it."""
        legs, rows = self.site.layout.legs, dict[str, int]()
        tracks = {track.pieces[0].track: track for track in self._tracks}
        if all(track.row is None for track in self._tracks):
            self._tracks[0].row = 0
        for _ in range(2 * len(tracks)):
            before = len(rows)
            for name in self.site.file.switches:
                main = [tracks[legs[name, leg][0].track] for leg in ("tip", "straight")]
                if known := [track.row for track in main if track.row is not None]:
                    rows.setdefault(name, known[0])
            for (name, leg), (piece, _) in legs.items():
                track = tracks[piece.track]
                loose = not all(end in self.site.file.switches for end in track.ends)
                if track.row is None and name in rows and (loose or leg == "tip"):
                    track.row = rows[name] + (leg == "diverging")
            unplaced = [name for name in self.site.file.switches if name not in rows]
            if unplaced and len(rows) == before:
                rows[unplaced[0]] = max(rows.values(), default=-1) + 1
        for track in self._tracks:
            spare = max((t.row or 0 for t in self._tracks), default=0) + 1
            for end in track.ends:
                rows.setdefault(end, spare if track.row is None else track.row)
        return rows

    def _slopes(self, track: _Track) -> tuple[int, int]:
        """Lines gained at the left end, and at the right."""
        left, right = (self._rows[end] for end in track.ends)
        row = right if track.row is None else track.row
        return PITCH * (row - left), PITCH * (right - row)

    def _choose_columns(self, stretch: float) -> dict[str, int]:
        spans = []
        for track in self._tracks:
            track.widths = self._widths(track, stretch)
            slopes = sum(abs(lines) for lines in self._slopes(track))
            span = max(slopes, PITCH) if track.row is None else sum(track.widths) + slopes + 1
            spans.append((*track.ends, max(span, PITCH)))
        before: dict[str, list[str]] = {}
        for left, right, _ in spans:
            before.setdefault(right, []).append(left)
        order = list(TopologicalSorter(before).static_order())
        at: dict[str, int] = {}
        for node in order:
            at[node] = max((at[a] + span for a, b, span in spans if b == node), default=0)
        for node in reversed(order):  # close up to the right, so that slopes meet their switches
            at[node] = min((at[b] - span for a, b, span in spans if a == node), default=at[node])
        return at

    def _widths(self, track: _Track, stretch: float) -> list[int]:
        """Room for each section's name and signals, shared among its pieces by length."""
        widths = []
        for section, group in groupby(track.pieces, lambda piece: piece.section):
            pieces = list(group)
            signals = [j.signal for piece in pieces for j in piece.joints.values() if j.signal]
            need = sum(len(signal) + MARK + 2 for signal in signals)
            if section and len({p.track for p in self._pieces_of(section)}) == 1:
                need = round(max(need, len(section) + 2) * stretch)
            need, total_m = max(need, 2), sum(piece.length_m for piece in pieces)
            shares = [max(1, int(need * piece.length_m / total_m)) for piece in pieces]
            shares[shares.index(max(shares))] += max(0, need - sum(shares))
            widths += shares
        return widths

    def _pieces_of(self, section: str) -> list[Piece]:
        return [piece for piece in self.site.layout.pieces if piece.section == section]

    def _lay(self, track: _Track, at: dict[str, int]) -> None:
        (start, end), (first, last) = (at[e] for e in track.ends), self._slopes(track)
        line, path = PITCH * self._rows[track.ends[0]], []
        for column in range(start + 1, end):
            from_start, to_end = column - start, end - column
            step = first if from_start <= abs(first) else last if to_end < abs(last) else 0
            line += (step > 0) - (step < 0)
            path.append(((column, line), "─" if line % PITCH == 0 else "╲" if step > 0 else "╱"))
        done, total = 0, sum(track.widths)
        for piece, width in zip(track.pieces, track.widths, strict=True):
            low, high = (round(len(path) * n / total) for n in (done, done + width))
            self.cells[piece] = path[low:high] or path[min(low, len(path) - 1) :][:1]
            done += width
        joints = track.pieces[0].joints[LEFT], track.pieces[-1].joints[RIGHT]
        for name, joint, arrows in zip(track.ends, joints, ("><[", "<>]"), strict=True):
            cell = (at[name], PITCH * self._rows[name])
            if joint.end:
                self.ends[cell] = arrows[("in", "out", "buffer").index(joint.end)]
            else:
                self.switches[name] = cell

    def _label(self) -> None:
        for name, (piece, heading) in self.site.layout.signals.items():
            width = len(name) + MARK + 2
            column, line = self.cells[piece][-1 if heading == RIGHT else 0][0]
            column -= width - 1 if heading == RIGHT else 0
            self._place(name, width, [(column, line - 1), (column, line + 1)])
        for name, (column, line) in self.switches.items():
            slope = [cell for cell, _ in self.cells[self.site.layout.legs[name, "diverging"][0]]]
            away = -1 if any(other > line for _, other in slope) else 1
            places = [(column - 1 + shift, line + away) for shift in (0, 1, -1, 2, -2)]
            self._place(name, len(name) + 1, places)
        for name in self.site.file.sections:
            level = [c for p in self._pieces_of(name) for c, mark in self.cells[p] if mark == "─"]
            middle = sum(column for column, _ in level) / max(1, len(level))
            level.sort(key=lambda cell: abs(cell[0] - middle))
            width = len(name) + 2
            places = [(x - (width - 1) // 2, y + dy) for dy in (1, -1, 2) for x, y in level]
            self._place(name, width, places)

    def _place(self, name: str, width: int, places: list[Cell]) -> None:
        """At the first place that is free. With none, the name is left out."""
        for column, line in places:
            cells = {(x, line) for x in range(column, column + width)}
            if column >= 0 and cells.isdisjoint(self._taken):
                self._taken |= cells
                self.labels[name] = (column, line)
                return
