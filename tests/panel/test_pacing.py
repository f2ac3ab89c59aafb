"""Busy and slow clients get a bounded share of the loop. These count work; bench/ times it."""

import asyncio
import socket

import aiohttp

from controller.panel import live, pacing
from tests.panel.simulated import SimulatedView, serving

GET = b"GET /api/deak/state HTTP/1.1\r\nHost: localhost\r\n\r\n"


async def test_turns_go_round_the_addresses():
    pacer, order = pacing.Pacer(), []

    async def take(client):
        await pacer.turn(client)
        order.append(client)

    await asyncio.gather(*(take("flood") for _ in range(30)), take("operator"))
    assert order.index("operator") <= 2


async def test_a_flood_is_answered_one_request_to_a_loop_pass(tmp_path):
    view, passes, answered_in = SimulatedView("deak"), [0], []
    state = view.state
    view.state = lambda: answered_in.append(passes[0]) or state()

    async def flood(port):
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(GET * 59 + GET.replace(b"\r\n\r\n", b"\r\nConnection: close\r\n\r\n"))
        answers = await reader.read()
        writer.close()
        return answers.count(b"200 OK")

    async with serving(tmp_path, view, logins={}) as panel, asyncio.timeout(60):
        floods = asyncio.gather(*(flood(panel.port) for _ in range(5)))
        while not floods.done():
            passes[0] += 1
            await asyncio.sleep(0)
    assert floods.result() == [60] * 5
    assert len(set(answered_in)) == len(answered_in) == 300


async def test_connections_past_the_limit_are_closed_and_their_places_come_back(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(pacing, "MOST_ON_LOOPBACK", 3)
    async with serving(tmp_path, SimulatedView("deak"), logins={}) as panel, asyncio.timeout(30):
        links = [await asyncio.open_connection("127.0.0.1", panel.port) for _ in range(4)]
        assert await links[3][0].read() == b""
        for _, writer in links:
            writer.close()
        while panel._listener._connections:
            await asyncio.sleep(0.01)
        async with aiohttp.ClientSession() as client, client.get(panel.url) as response:
            assert response.status == 200


async def test_a_page_that_stops_reading_is_dropped_and_the_others_go_on(tmp_path, monkeypatch):
    monkeypatch.setattr(live, "GIVE_UP_S", 0.5)
    view = SimulatedView("deak")
    async with (
        serving(tmp_path, view, logins={}) as panel,
        aiohttp.ClientSession(panel.url) as client,
        client.ws_connect("/panel/live") as watching,
        asyncio.timeout(60),
    ):
        pages = panel._routes.live._pages
        with socket.socket() as stuck:
            stuck.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            stuck.connect(("127.0.0.1", panel.port))
            stuck.sendall(
                b"GET /panel/live HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\n"
                b"Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
                b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
            )
            while len(pages) < 2:
                await asyncio.sleep(0.01)
            while len(pages) == 2:
                view.overrides["padding"] = f"{view.version:500000}"
                view.version += 1
                await watching.receive_json()
                assert all(p.transport.get_write_buffer_size() < 600_000 for p in pages)
        view.overrides = {"after": True}
        view.version += 1
        while "after" not in (await watching.receive_json()).get("picture", {}).get("names", {}):
            pass
