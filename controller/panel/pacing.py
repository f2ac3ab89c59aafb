"""The panel shares the scan's event loop, so it does its work in small turns with rests between.

Accepting a connection, reading a kilobyte and answering a request each take one turn. Turns go
round the client addresses, so a flood slows its own address, and never fills a loop pass.
"""

import asyncio
import socket
import ssl
from collections import Counter, deque
from collections.abc import Callable
from ipaddress import ip_address
from typing import Any, cast

REST_S = 0.001
READ_BYTES = 1024
MOST_CONNECTIONS = 400
MOST_PER_ADDRESS = 64
MOST_ON_LOOPBACK = 300  # a reverse proxy brings every browser from there
HANDSHAKE_S = 10.0
UNREAD_S = 20.0  # a client that takes none of its answer for this long is dropped


class Pacer:
    def __init__(self) -> None:
        self._waiting: dict[str, deque[asyncio.Future[None]]] = {}  # two at most per connection
        self._resting = False

    async def turn(self, client: str) -> None:
        future = asyncio.get_running_loop().create_future()
        self._waiting.setdefault(client, deque()).append(future)
        if not self._resting:
            self._next()
        await future

    def _next(self) -> None:
        self._resting = bool(self._waiting)
        if self._waiting:
            client = next(iter(self._waiting))
            queue = self._waiting.pop(client)
            future = queue.popleft()
            if queue:
                self._waiting[client] = queue
            if not future.done():
                future.set_result(None)
            # The rest begins once the turn's own work has run.
            loop = future.get_loop()
            loop.call_soon(loop.call_later, REST_S, self._next)


class _Valve:
    """The transport as the HTTP server sees it. Reading goes on only if neither side objects."""

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport = transport
        self._shut_by: set[str] = set()

    def pause_reading(self, by: str = "server") -> None:
        if not self._shut_by and not self._transport.is_closing():
            self._transport.pause_reading()
        self._shut_by.add(by)

    def resume_reading(self, by: str = "server") -> None:
        if self._shut_by == {by} and not self._transport.is_closing():
            self._transport.resume_reading()
        self._shut_by.discard(by)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)


class _Connection(asyncio.BufferedProtocol):
    def __init__(self, server: asyncio.Protocol, pacer: Pacer, client: str) -> None:
        self._server, self._pacer, self._client = server, pacer, client
        self._buffer = memoryview(bytearray(READ_BYTES))
        self._read = bytearray()
        self._arrived = asyncio.Event()
        self._open = True
        self._giving_up: asyncio.TimerHandle | None = None

    async def serve(self) -> None:
        """Until the connection ends."""
        try:
            while self._open:
                await self._arrived.wait()
                await self._pacer.turn(self._client)
                if not self._open:
                    return
                data, self._read = bytes(self._read[:READ_BYTES]), self._read[READ_BYTES:]
                self._server.data_received(data)
                if not self._read:
                    self._arrived.clear()
                    self._valve.resume_reading("pacer")
        finally:
            self._valve.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._valve = _Valve(cast(asyncio.Transport, transport))
        self._server.connection_made(cast(asyncio.Transport, self._valve))

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        self._read += self._buffer[:nbytes]
        self._valve.pause_reading("pacer")
        self._arrived.set()

    def pause_writing(self) -> None:
        self._giving_up = asyncio.get_running_loop().call_later(UNREAD_S, self._valve.abort)
        self._server.pause_writing()

    def resume_writing(self) -> None:
        if self._giving_up:
            self._giving_up.cancel()
        self._server.resume_writing()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._giving_up:
            self._giving_up.cancel()
        self._open = False
        self._arrived.set()
        self._server.connection_lost(exc)


class Listener:
    def __init__(
        self,
        sock: socket.socket,
        server: Callable[[], asyncio.Protocol],
        pacer: Pacer,
        tls: ssl.SSLContext | None,
    ) -> None:
        self._socket, self._server, self._pacer, self._tls = sock, server, pacer, tls
        self._connections: dict[asyncio.Task[None], str] = {}
        self._counts = Counter[str]()
        self._accepting = asyncio.create_task(self._accept())

    async def close(self) -> None:
        tasks = [self._accepting, *self._connections]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        self._socket.close()

    async def _accept(self) -> None:
        while True:
            try:
                sock, (client, *_) = await asyncio.get_running_loop().sock_accept(self._socket)
            except OSError:  # out of file descriptors, or the client has gone again
                await asyncio.sleep(0.1)
                continue
            most = MOST_ON_LOOPBACK if ip_address(client).is_loopback else MOST_PER_ADDRESS
            if len(self._connections) >= MOST_CONNECTIONS or self._counts[client] >= most:
                sock.close()
            else:
                task = asyncio.create_task(self._serve(sock, client))
                self._connections[task] = client
                self._counts[client] += 1
                task.add_done_callback(self._forget)
            await self._pacer.turn("")

    def _forget(self, task: asyncio.Task[None]) -> None:
        self._counts -= Counter([self._connections.pop(task)])

    async def _serve(self, sock: socket.socket, client: str) -> None:
        connection = _Connection(self._server(), self._pacer, client)
        try:
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await asyncio.get_running_loop().connect_accepted_socket(
                lambda: connection,
                sock,
                ssl=self._tls,
                ssl_handshake_timeout=HANDSHAKE_S if self._tls else None,
            )
        except OSError:  # a failed TLS handshake
            sock.close()
            return
        await connection.serve()
