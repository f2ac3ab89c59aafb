"""`terminus demo` and `terminus rig`, as a user runs them."""

import asyncio
import json
import re
import shlex
import signal
import socket

import aiohttp
import aiomqtt
import pytest
from hil.waiting import until

from tests.support.mosquitto import debian_program


async def demo_of(bench, *arguments):
    demo = await bench.run("demo", *arguments)
    await until(lambda: demo.said("Try:"), 60)
    return demo


async def first_countdown(demo, site):
    port = int(re.search(r"mqtt://127.0.0.1:(\d+)", demo.said("MQTT:")[0])[1])
    async with aiomqtt.Client("127.0.0.1", port) as client:
        await client.subscribe(f"terminus/{site}/countdown")
        async for message in client.messages:
            if (tick := json.loads(message.payload))["track"]:
                return tick
    raise AssertionError("the broker has gone")


ANY_PORTS = ("--mqtt-port", "0", "--http-port", "0")


@pytest.mark.parametrize("site", ["savoya", "fehervari", "mester"])
async def test_the_demo_starts_with_a_tram_on_the_display(bench, site):
    demo = await demo_of(bench, site, *ANY_PORTS)
    tick = await first_countdown(demo, site)
    assert tick["track"] in ("P1", "P2")
    assert site == "mester" or tick["seconds"] > 0  # Mester has no keys, so only an arrow
    await until(lambda: demo.said("the mode is now"))
    assert await demo.end(signal.SIGINT) == 0
    assert bench.log == []
    assert not list(bench.temporary.iterdir())


async def test_a_newcomer_breaks_and_mends_a_lamp_from_the_panel(bench):
    demo = await demo_of(bench, *ANY_PORTS)
    assert (await first_countdown(demo, "deak"))["seconds"] > 0
    url, name, password = demo.said("Panel:")[0].split()[1::2]
    jar = aiohttp.CookieJar(unsafe=True)  # it is for an IP address
    async with aiohttp.ClientSession(url, cookie_jar=jar, raise_for_status=True) as browser:
        await browser.post("/panel/login", json={"name": name, "password": password})
        await browser.post("/panel/deak/rig", json={"action": "break", "lamp": "C.stop"})
        await until(lambda: demo.said("lamp C.stop does not light"))
        await browser.post("/panel/deak/rig", json={"action": "mend", "lamp": "C.stop"})
    await until(lambda: demo.said("command: reset (rig)"))
    assert await demo.end(signal.SIGTERM) == 0


async def test_the_demo_ends_by_itself_and_refuses_a_taken_port(bench):
    demo = await bench.run("demo", "--duration", "1", *ANY_PORTS)
    assert await demo.ended() == 0
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        demo = await bench.run("demo", "--mqtt-port", port)
        assert await demo.ended() == 2
    await until(lambda: bench.log)
    assert bench.log == [f"--mqtt-port {port}: Address already in use"]


async def test_the_rig_works_with_the_command_that_it_prints(bench):
    rig = await bench.run("rig", "deak")
    await until(lambda: rig.said("terminus run"), 60)
    await bench.run(*shlex.split(rig.said("terminus run")[0])[1:])
    await until(lambda: rig.said("signal.A stop"), 60)
    rig.type("arive: T1", "command: confirm S1 clear", "arrive: T1")
    await until(lambda: rig.said("signal.D proceed") and rig.said("tram.T1 P1"), 90)
    assert rig.said("refused:", "did you mean 'arrive'")
    rig.type("touch: B.immediate, key: 1")
    await until(lambda: rig.said("led.B.immediate lit"))
    assert await rig.end() == 0


async def test_mbpoll_sees_a_tram_through_the_rig(bench):
    mbpoll = debian_program("mbpoll")
    rig = await bench.run("rig", "deak")
    await until(lambda: rig.said("modbus 127"), 60)
    rig.type("arrive: T1")
    await until(lambda: rig.said("tram.T1 ENTRY"))
    port = rig.said("modbus 127")[0].rpartition(":")[2]
    options = f"-1 -0 -o 5 -t 1 -r 1 -c 2 -p {port} 127.0.0.1".split()
    poll = await asyncio.create_subprocess_exec(mbpoll, *options, stdout=asyncio.subprocess.PIPE)
    output, _ = await poll.communicate()
    # ENTRY.clear and TIPS.clear: with no controller, the tram waits at the dark signal.
    assert re.findall(r"\[(\d)\]:\s+(\d)", output.decode()) == [("1", "0"), ("2", "1")]
