"""A main line in characters: its places and the open line between them, from left to right."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from rich.text import Text

from controller.site.layout import LEFT, RIGHT
from controller.site.mainline.line import Railway
from controller.site.site import Site

LEGEND = "═ place   ─ line   ▸ ◂ direction   7002► train   █ occupied   green: route set"
CELL = 7  # a five-digit number, its arrow and a gap
State = Mapping[str, object]


class Cell(NamedTuple):
    """A stretch of one track, whose `berths` are each a state name and a heading."""

    place: str
    sections: list[str]
    berths: list[tuple[str, int]]
    line: str = ""
    outward: int = 0  # the heading that is `out` for the end that keeps the line
    label: str = ""


class Block(NamedTuple):
    """A place, or the line between two."""

    title: str
    place: str  # none for a line
    rows: list[list[Cell]]

    @property
    def cells(self) -> int:
        return max(map(len, self.rows))

    @property
    def width(self) -> int:
        return max(CELL * self.cells, len(self.title) + 2)


class LinePicture:
    def __init__(self, railway: Railway) -> None:
        self._sites = railway.sites
        self._blocks: list[Block] = []
        for site in railway.sites.values():
            self._blocks += [*_lines(site, LEFT), _place(site), *_lines(site, RIGHT)]

    def draw(self, states: Mapping[str, State], columns: int) -> list[Text]:
        """In as many strips as the width needs."""
        strips: list[list[Block]] = [[]]
        for block in self._blocks:
            if strips[-1] and sum(one.width for one in strips[-1]) + block.width > columns:
                strips.append([])
            strips[-1].append(block)
        lines = []
        for strip in strips:
            lines.append(_joined([self._title(block, states) for block in strip]))
            for row in range(max(len(block.rows) for block in strip)):
                lines.append(_joined([self._track(block, row, states) for block in strip]))
        return lines

    def _title(self, block: Block, states: Mapping[str, State]) -> Text:
        if not block.place:
            return Text(block.title.center(block.width), "dim")
        state = states[block.place]
        usual = "bold" if state["mode"] == "automatic" else "bold yellow"
        title = printable(block.title)
        return Text(title.center(block.width), "bold red" if state["faults"] else usual)

    def _track(self, block: Block, row: int, states: Mapping[str, State]) -> Text:
        if row >= len(block.rows):
            return Text(" " * block.width)
        cells = block.rows[row]
        edges = [block.width * n // len(cells) for n in range(len(cells) + 1)]
        widths = (right - left for left, right in pairwise(edges))
        return _joined([self._cell(c, w, states) for c, w in zip(cells, widths, strict=True)])

    def _cell(self, cell: Cell, width: int, states: Mapping[str, State]) -> Text:
        state, rail = states[cell.place], "─" if cell.line else "═"
        values = {state.get(f"section.{section}") for section in cell.sections}
        if values - {"clear", "occupied"}:
            return Text("?".center(width, rail), "magenta")
        if "occupied" in values:
            for name, heading in cell.berths:
                place, _, berth = name.partition(" ")
                if number := states[place].get(berth):
                    label = f"{number}►" if heading == RIGHT else f"◄{number}"
                    return Text(label.center(width, rail), "bold red")
            return Text("███".center(width, rail), "red")
        routed = any(
            state.get(f"route.{name}") == "cleared" and set(plan.sections) & set(cell.sections)
            for name, plan in self._sites[cell.place].routes.items()
        )
        heading = cell.outward * (1 if state.get(f"line.{cell.line}") == "out" else -1)
        mark = {RIGHT: "▸", LEFT: "◂"}.get(heading, cell.label)
        return Text(mark.center(width, rail), "green" if routed else "")


def printable(words: str) -> str:
    return "".join(c if c.isprintable() else " " for c in words)


def _joined(parts: list[Text]) -> Text:
    return Text("", no_wrap=True, overflow="crop").join(parts)


def _berths(site: Site, sections: list[str]) -> list[tuple[str, int]]:
    """Where the number of a train in these sections is kept: at the signal or end it comes to."""
    main, layout = site.mainline, site.layout
    assert main is not None
    names = [name for name in layout.signals if site.section_before(name) in sections]
    names += [name for name, end in main.ends.items() if end.boundary in sections]
    for route, plan in site.routes.items():
        if set(plan.sections) & set(sections) and (ahead := main.ahead[route]):
            names.append(ahead)
    return [
        (
            f"{site.name} train.{name}",
            layout.signals[name][1] if name in layout.signals else -layout.links[name][1],
        )
        for name in dict.fromkeys(names)
    ]


def _lines(site: Site, side: int) -> list[Block]:
    """Those that this place keeps on one side."""
    assert site.mainline is not None
    kept = [
        end
        for name, end in site.mainline.lines.items()
        if end.keeps and site.layout.links[name][1] == -side
    ]
    kept.sort(key=lambda end: site.file.rows.get(end.sections[0], 0))
    rows = [
        [Cell(site.name, [s], _berths(site, [s]), end.name, side) for s in end.sections[::side]]
        for end in kept
    ]
    return [Block(" ".join(end.name for end in kept), "", rows)] if kept else []


def _place(site: Site) -> Block:
    """A row for each track at which trains stop, and one for everything else."""
    main = site.mainline
    assert main is not None
    on_lines = {section for end in main.lines.values() for section in end.sections}
    stops = sorted(main.spec.stops, key=lambda section: site.file.rows.get(section, 0))
    rest = [s for s in site.file.sections if s not in on_lines and s not in stops]

    def cell(sections: list[str]) -> Cell:
        return Cell(site.name, sections, _berths(site, sections))

    if not stops:
        return Block(site.file.title, site.name, [[cell(rest)]])
    sides: dict[int, list[str]] = {LEFT: [], RIGHT: []}
    for section in rest:
        sides[_side(site, section, stops)].append(section)
    rows = [
        [
            cell(sides[LEFT] if row == 0 else []),
            cell([stop])._replace(label=f" {stop[: CELL - 2]} "),
            cell(sides[RIGHT] if row == 0 else []),
        ]
        for row, stop in enumerate(stops)
    ]
    return Block(site.file.title, site.name, rows)


def _side(site: Site, section: str, stops: list[str]) -> int:
    """On which side of the stopping tracks a section lies."""
    pieces = (piece for piece in site.layout.pieces if piece.section == section)
    paths = (path for piece in pieces for path in site.layout.paths(piece, RIGHT))
    return LEFT if any(piece.section in stops for path in paths for piece in path) else RIGHT
