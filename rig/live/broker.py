"""The demo's embedded MQTT broker, and the choice of its ports."""

import logging
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from amqtt.broker import Broker
from amqtt.errors import BrokerError

from controller.files.errors import InputError

HOST = "127.0.0.1"


def choose_port(asked: int | None, usual: int, option: str) -> int:
    """The one asked for, which must be free; else the usual one; else any."""
    for port in (usual, 0) if asked is None else (asked,):
        try:
            with socket.create_server((HOST, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError as error:
            cause = (error.strerror or "").partition(" (")[0]
    raise InputError(f"{option} {port}: {cause}")


@asynccontextmanager
async def embedded_broker(port: int) -> AsyncIterator[str]:
    """On loopback, open to anyone there. Gives its URL."""
    for name in ("amqtt", "transitions"):  # they report every client that comes and goes
        logging.getLogger(name).setLevel(logging.CRITICAL)
    broker = Broker(
        {
            "listeners": {"default": {"type": "tcp", "bind": f"{HOST}:{port}"}},
            "plugins": {
                "amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}
            },
        }
    )
    try:
        await broker.start()
    except BrokerError as error:
        raise InputError(f"the MQTT broker cannot listen on port {port}: {error}") from error
    try:
        yield f"mqtt://{HOST}:{port}"
    finally:
        await broker.shutdown()
