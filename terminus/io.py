"""`terminus io watch`."""

import contextlib
import signal
import sys
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from terminus.arguments import SiteArgument
from terminus.run import ConfigOption, ModbusOption
from terminus.tables import printable

if TYPE_CHECKING:
    from collections.abc import AsyncIterator

    from controller.daemon.watch import Values

    Changes = AsyncIterator[tuple[Values, list[str]]]

app = typer.Typer(help="Look at the field points.", no_args_is_help=True, rich_markup_mode=None)


@app.command()
def watch(
    site: SiteArgument,
    points: Annotated[
        list[str] | None,
        typer.Argument(metavar="[POINT]...", help="Such as P1.clear, V1 or '*.lit'; else all."),
    ] = None,
    config: ConfigOption = None,
    modbus: ModbusOption = None,
    duration: Annotated[
        float | None, typer.Option(metavar="S", min=0, help="Stop after this many seconds.")
    ] = None,
) -> None:
    """Show named points live, for commissioning. It only reads.

    A terminal gets a picture, and a pipe a line for each change. Exits 1 if a unit was not
    answering at the end.
    """
    import asyncio

    from controller.daemon import watch as field
    from controller.daemon.plan import make_plan

    (plan,) = make_plan([site], config, modbus=modbus).sites
    chosen = field.choose(plan, points or [])
    problems = ["nothing has been read"]

    async def changes() -> "Changes":
        async for values, found in field.watch(plan, chosen):
            problems[:] = found
            yield values, found

    async def until_stopped() -> None:
        loop = asyncio.get_running_loop()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(duration) as limit:
                for number in (signal.SIGINT, signal.SIGTERM):
                    loop.add_signal_handler(number, limit.reschedule, 0)
                await (_picture if sys.stdout.isatty() else _lines)(changes())

    asyncio.run(until_stopped())
    raise typer.Exit(int(bool(problems)))


def _word(value: int | None) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "?" if value is None else str(value)


def _clock() -> str:
    return datetime.now().time().isoformat("milliseconds")


async def _lines(changes: "Changes") -> None:
    before: Values = {}
    told: list[str] = []
    async for values, problems in changes:
        for problem in problems:
            if problem not in told:
                print(_clock(), printable(problem), file=sys.stderr)
        for name, value in values.items():
            if before.get(name) != value:
                print(_clock(), name, _word(value), flush=True)
        before, told = values, problems


async def _picture(changes: "Changes") -> None:
    """The last changes are listed too, since a pulse is over before anybody looks."""
    from rich.columns import Columns
    from rich.console import Group
    from rich.live import Live
    from rich.text import Text

    before: Values = {}
    recent: list[str] = []
    with Live(refresh_per_second=10) as live:
        async for values, problems in changes:
            moved = [name for name in values if before.get(name) not in (None, values[name])]
            recent = [*recent, *(f"{_clock()} {n} {_word(values[n])}" for n in moved)][-6:]
            cells = [
                Text(f"{_word(value):>3} {name}", style="bold green" if value else "")
                for name, value in values.items()
            ]
            trouble = (Text(printable(problem), style="bold red") for problem in problems)
            grid = Columns(cells, column_first=True, equal=True)
            live.update(Group(*trouble, grid, Text(), *map(Text, recent)))
            before = values
