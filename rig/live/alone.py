"""`terminus rig`: the live field by itself, for a daemon that somebody else starts."""

import asyncio
import shlex
import time
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NoReturn

from controller.files.errors import InputError
from controller.site.site import Site
from rig.live.attendant import Attendant
from rig.live.desk import Desk
from rig.live.field import LiveField
from rig.live.stopping import run_until, stop_on_signals
from rig.live.traffic import RUNS, Traffic
from rig.live.typed import HELP, carry_out, typed_lines

LOOK_S = 0.2


async def run_rig(site: Site, source: str, host: str, port: int, with_traffic: bool) -> bool:
    """False if the rig saw a hazard."""
    stop = stop_on_signals()
    with TemporaryDirectory(prefix="terminus-rig-") as name:
        folder = Path(name)
        live = LiveField(site, folder, host=host, port=port)
        try:
            await live.server.start()
        except (OSError, UnicodeError) as error:
            raise InputError(f"cannot listen on {live.address}: {error}") from error
        async with live:
            traffic = Traffic(live.field, folder, time.time(), live.touch)
            print(_introduction(live, source, traffic, folder), flush=True)
            await run_until(stop, _work(live, traffic, Desk(folder / "state"), with_traffic))
    return not live.field.hazards


def _introduction(live: LiveField, source: str, traffic: Traffic, folder: Path) -> str:
    readers = [f"{name}={reader.path}" for name, reader in live.readers.items()]
    run = [
        *("terminus", "run", str(Path(source).absolute()) if Path(source).is_file() else source),
        *("--modbus", live.address, *(word for one in readers for word in ("--reader", one))),
        *("--timetable", str(traffic.timetable), "--keys", str(traffic.keys)),
        *("--state-dir", str(folder / "state")),
    ]
    keys = [(key, run) for key, run in traffic.service.keys.items() if int(run) <= RUNS]
    return "\n".join(
        [
            f"{live.site.file.title}: the simulated field",
            f"modbus {live.address}",
            *(f"reader {reader}" for reader in readers),
            *(f"key {key} run {run}" for key, run in keys if readers),
            f"\nStart the controller with:\n  {shlex.join(run)}\n\n{HELP}\n",
        ]
    )


async def _work(live: LiveField, traffic: Traffic, desk: Desk, with_traffic: bool) -> None:
    jobs = [_tell_changes(live), _obey(live, traffic.service.keys, desk)]
    await asyncio.gather(*jobs, *([_run_traffic(live, traffic, desk)] if with_traffic else []))


async def _obey(live: LiveField, keys: Mapping[str, str], desk: Desk) -> None:
    async for line in typed_lines():
        try:
            command = await carry_out(line, live, keys)
            refusal = await desk.command(live.site.name, command) if command else None
        except InputError as error:
            refusal = error.cause
        await _say([f"refused: {refusal}" if refusal else "ok"])


async def _run_traffic(live: LiveField, traffic: Traffic, desk: Desk) -> NoReturn:
    names: Mapping[str, object] = {}
    commands: list[str] = []
    attendant = Attendant(live.field, traffic, live.broken, lambda: names, commands.append)
    live.agents.append(traffic.act)
    while True:
        names = await desk.state(live.site.name)
        attendant.act()
        while commands:
            await desk.command(live.site.name, commands.pop(0))
        await asyncio.sleep(LOOK_S)


async def _tell_changes(live: LiveField) -> NoReturn:
    field, told = live.field, dict[str, str]()
    while True:
        seen = {"relay": "up" if live.relay.up(time.monotonic()) else "dropped"}
        seen |= {f"signal.{name}": field.shows(name) for name in live.site.lamps}
        seen |= {f"switch.{name}": switch.position for name, switch in field.switches.items()}
        seen |= {f"tram.{name}": field.whereabouts(name) for name in field.drivers}
        seen |= {name: "lit" for name in field.lit if name.startswith(("led.", "lamp."))}
        seen |= {f"hazard: {text}": "" for _, text in field.hazards}
        ended = {n: "gone" if n.startswith("tram.") else "out" for n in told if n not in seen}
        changes = {name: value for name, value in seen.items() if told.get(name) != value} | ended
        told = seen
        await _say([f"{field.now:7.1f} {name} {value}" for name, value in changes.items()])
        await asyncio.sleep(LOOK_S)


async def _say(lines: list[str]) -> None:
    """In a thread, so that the field runs on if nobody reads."""
    if lines:
        await asyncio.to_thread(print, "\n".join(lines) + "\n", end="", flush=True)
