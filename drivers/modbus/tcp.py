"""One Modbus TCP connection.

After any doubt the connection is reset, not closed: a reset throws away what the kernel still
holds, where a close would go on trying to deliver it.
"""

import asyncio
import math
import os
import socket
import struct
from typing import Any

from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU

from drivers.modbus.link import Link, last_check
from drivers.modbus.protocol import BusError, Request
from drivers.modbus.settings import TcpSettings

_CONNECT_S = 0.5  # under the kernel's 1 s between SYNs, so a new module is found sooner
_FRAMER = FramerSocket(DecodePDU(False))


class TcpLink(Link):
    retry_s = 0.05

    def __init__(self, settings: TcpSettings) -> None:
        super().__init__()
        self._settings = settings
        self._where = f"{settings.host}:{settings.port}"
        self._socket: socket.socket | None = None
        self._buffer = b""
        self._transaction = 0

    async def open(self) -> None:
        if self._socket is not None:
            return
        cause = "no address"
        for family, *_, address in await self._addresses():
            try:
                sock = await self._connect(family, address)
            except OSError as error:
                cause = os.strerror(error.errno) if error.errno else "no answer"
                continue
            self._socket, self._buffer = sock, b""
            asyncio.get_running_loop().add_reader(sock.fileno(), self._readable, sock)
            return
        raise BusError("unreachable", f"{self._where}: {cause}")

    async def _addresses(self) -> list[Any]:
        host, port, stream = self._settings.host, self._settings.port, socket.SOCK_STREAM
        try:
            try:
                return socket.getaddrinfo(host, port, type=stream, flags=socket.AI_NUMERICHOST)
            except socket.gaierror:
                return await asyncio.get_running_loop().getaddrinfo(host, port, type=stream)
        except (OSError, ValueError):
            raise BusError("unreachable", f"{self._where}: unknown host") from None

    async def _connect(self, family: int, address: Any) -> socket.socket:
        sock = socket.socket(family, socket.SOCK_STREAM)
        try:
            sock.setblocking(False)
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            async with asyncio.timeout(_CONNECT_S):
                await asyncio.get_running_loop().sock_connect(sock, address)
            if hasattr(socket, "TCP_USER_TIMEOUT"):
                # The kernel gives up an unacknowledged write even while this process is frozen.
                timeout_ms = round(self._settings.timeout_s * 1000)
                sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, timeout_ms)
        except BaseException:
            sock.close()
            raise
        return sock

    def close(self) -> None:
        if self._socket is not None:
            asyncio.get_running_loop().remove_reader(self._socket.fileno())
            self._socket.close()
            self._socket = None
            self._settle(self._lost())

    def _lost(self) -> BusError:
        return BusError("disconnected", f"{self._where}: connection lost")

    async def exchange(
        self, unit: int, request: Request, not_after: float = math.inf, *, blind: bool = False
    ) -> tuple[float, bytes]:
        async with self._lock:
            sock = self._socket
            if sock is None:
                raise self._lost()
            self._transaction = _FRAMER.next_transaction_id(self._transaction)
            frame = _FRAMER.encode(request.pdu, unit, self._transaction)
            sent_at = last_check(not_after)
            try:
                if sock.send(frame) != len(frame):
                    raise self._lost()
                reply = await self._reply(self._settings.timeout_s)
                if reply[:2] != frame[:2] or reply[6] != unit:
                    raise BusError("mismatch", "the reply is for another transaction or unit")
                return sent_at, request.accept(reply[7:])
            except OSError:
                self.close()
                raise self._lost() from None
            except BaseException as error:
                if not (isinstance(error, BusError) and error.code is not None):
                    self.close()
                raise

    def _readable(self, sock: socket.socket) -> None:
        try:
            data = sock.recv(1024)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data or self._waiter is None:
            self.close()
            return
        self._buffer = reply = self._buffer + data
        if len(reply) < 6:
            return
        size = 6 + (reply[4] << 8 | reply[5])
        if reply[2] or reply[3] or not 8 <= size <= 260 or len(reply) > size:
            self._settle(BusError("garbled", "the reply is no Modbus TCP frame"))
            self.close()
        elif len(reply) == size:
            self._buffer = b""
            self._settle(reply)

    def _overdue(self) -> BusError:
        if self._buffer:
            return BusError("short", "the reply stopped part way")
        return BusError("timeout", f"no reply within {self._settings.timeout_s * 1000:g} ms")
