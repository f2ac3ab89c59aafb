"""What the parts share: verdicts, the daemon as a process, and what /proc says of one."""

import asyncio
import contextlib
import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from time import monotonic
from typing import Any

from tests.support.mosquitto import Mosquitto, debian_program

TERMINUS = str(Path(sys.executable).with_name("terminus"))
ROOT = Path(__file__).parents[1]


@dataclass
class Run:
    folder: Path
    share: float
    timetable: Path | None
    plot: Path | None
    missed: list[str]

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.folder))

    def at_most(self, what: str, value: float, limit: float, unit: str = "") -> None:
        self._verdict(what, f"{value:.4g}{unit}", f"at most {limit:g}{unit}", value <= limit)

    def at_least(self, what: str, value: float, limit: float, unit: str = "") -> None:
        self._verdict(what, f"{value:.5g}{unit}", f"at least {limit:g}{unit}", value >= limit)

    def _verdict(self, what: str, value: str, target: str, met: bool) -> None:
        print(f"  {'met   ' if met else 'MISSED'} {what}: {value} (target: {target})", flush=True)
        if not met:
            self.missed.append(what)


def percentile(values: Sequence[float], percent: float) -> float:
    """By nearest rank."""
    return sorted(values)[max(0, math.ceil(len(values) * percent / 100) - 1)]


async def until(condition: Callable[[], object], what: str, within_s: float = 60) -> None:
    give_up_at = monotonic() + within_s
    while not condition():
        if monotonic() > give_up_at:
            raise SystemExit(f"gave up after {within_s:g} s waiting for {what}")
        await asyncio.sleep(0.05)


@contextlib.contextmanager
def process(*command: object, **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(list(map(str, command)), cwd=ROOT, **options) as child:
        try:
            yield child
        finally:
            child.kill()


def bystander(pid: int) -> None:
    """Brokers and browsers do not share a priority that the benchmark was given."""
    os.setpriority(os.PRIO_PROCESS, pid, max(0, os.nice(0)))


@contextlib.contextmanager
def broker(run: Run, config: str = "") -> Iterator[Mosquitto]:
    with Mosquitto(run.new_folder(), config=config) as mosquitto:
        bystander(mosquitto.process.pid)
        yield mosquitto


@contextlib.contextmanager
def subscriber(at: Mosquitto, topic: str) -> Iterator[Callable[[], list[tuple[float, str, str]]]]:
    """Gives a function for the messages so far: the wall time of arrival, topic and payload."""

    def heard() -> list[tuple[float, str, str]]:
        lines = (line.split(" ", 2) for line in path.read_text("utf-8", "replace").split("\n")[:-1])
        return [(float(wall), topic, payload) for wall, topic, payload in lines]

    program, path = debian_program("mosquitto_sub", "mosquitto-clients"), at.folder / "heard"
    options = ("-h", at.host, "-p", at.port, "-t", topic, "-F", "%U %t %p")
    with path.open("wb") as output, process(program, *options, stdout=output):
        yield heard


@dataclass
class Daemon:
    process: subprocess.Popen[bytes]
    state_dir: Path
    log: Path


@contextlib.contextmanager
def daemon(
    folder: Path,
    sites: Mapping[str, object],
    environment: Mapping[str, str] | None = None,
    **settings: object,
) -> Iterator[Daemon]:
    """`terminus run` with this deployment. The same folder again takes up its journals."""
    config, log, state_dir = folder / "deployment.yaml", folder / "log", folder / "state"
    deployment = {"version": 1, "state_dir": state_dir, "sites": sites, **settings}
    config.write_text(json.dumps(deployment, default=str))
    command = (TERMINUS, "run", "--config", config)
    env = {**os.environ, **(environment or {})}
    with log.open("wb") as output, process(*command, stderr=output, env=env) as child:
        try:
            yield Daemon(child, state_dir, log)
        except BaseException:
            print(*log.read_text().splitlines()[-15:], sep="\n", file=sys.stderr)
            raise


def cpu_s(pid: int) -> float:
    """User and system time, of all threads."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def memory_mib(pid: int, kind: str = "VmRSS") -> float:
    """Resident now, or with `VmHWM` at its peak."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(kind)) / 1024


def descriptors(pid: int) -> int:
    return len(list(Path(f"/proc/{pid}/fd").iterdir()))
