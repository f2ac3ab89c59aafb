"""sd_notify: one datagram to systemd, never waited for."""

import contextlib
import os
import socket


def notify(message: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        address = f"\0{address[1:]}" if address.startswith("@") else address
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
            sock.sendto(message.encode(), socket.MSG_DONTWAIT, address)


def watchdog_s() -> float | None:
    """How long systemd waits for a sign of life from this process, if it watches it."""
    usec, pid = os.environ.get("WATCHDOG_USEC", ""), os.environ.get("WATCHDOG_PID")
    ours = pid in (None, str(os.getpid()))
    return int(usec) / 1e6 if ours and usec.isdecimal() and int(usec) else None
