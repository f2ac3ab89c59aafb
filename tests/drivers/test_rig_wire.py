"""The rig's modules, seen by an independent master (libmodbus)."""

import asyncio
import re

import pytest

from rig.wire.pty import Pty
from tests.drivers.wiring import POINTS, field, healthy, make_server
from tests.support.mosquitto import debian_program


@pytest.mark.parametrize("kind", ["tcp", "rtu"])
async def test_against_mbpoll(kind, tmp_path):
    program = debian_program("mbpoll")
    inputs = {"clear": True, "low": True, "count": 1234}
    async with make_server(kind, tmp_path, POINTS, inputs) as server:
        where = (
            ["-p", str(server.port), server.host] if kind == "tcp" else ["-P", "none", server.path]
        )

        async def mbpoll(options, *values):
            process = await asyncio.create_subprocess_exec(
                program, "-m", kind, "-0", "-1", "-o", "5", *options.split(), *where, *values,
                stdout=asyncio.subprocess.PIPE, stderr=asyncio.subprocess.STDOUT,
            )  # fmt: skip
            output = (await process.communicate())[0].decode()
            if process.returncode:
                return output
            return [int(value) for value in re.findall(r"^\[\d+\]:\s+(\d+)", output, re.M)]

        assert await mbpoll("-t 1 -r 0 -c 41") == [1, *[0] * 39, 1]
        assert await mbpoll("-t 3 -r 3 -c 3") == [1, 0, 1234]
        assert await mbpoll("-t 0 -r 0", "0", "1") == []
        assert await mbpoll("-a 2 -t 4 -r 9", "48") == []
        assert server.outputs == {"stop": False, "go": True, "lamp": True, "dark": False}
        assert await mbpoll("-t 0 -r 0", "1") == []
        assert await mbpoll("-t 0 -r 0 -c 2") == [1, 1]
        assert "Illegal data address" in await mbpoll("-t 0 -r 2", "1")


async def test_a_restart_drops_the_outputs_and_zeroes_the_counters(tmp_path):
    async with field("tcp", tmp_path) as (bus, server, inputs):
        inputs["count"] = 500
        await bus.write({"go": True, "lamp": True})
        server.restart(unit=1)
        inputs["count"] += 1
        assert (await healthy(bus)).values["count"] == 1
        assert server.outputs["lamp"] and not server.outputs["go"]


async def test_a_pty_never_replaces_a_file(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(FileExistsError):
        Pty(tmp_path / "notes", print).plug()
    assert (tmp_path / "notes").read_text() == "mine"
