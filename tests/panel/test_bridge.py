"""The example bridge and ACL, as shipped, between real brokers."""

import asyncio
import getpass
import subprocess
from pathlib import Path

import aiomqtt
import pytest

from tests.support.mosquitto import Mosquitto, debian_program

EXAMPLES = Path(__file__).parents[2] / "dashboards" / "mosquitto"


def configure(broker, example, replacements):
    text = (EXAMPLES / example).read_text()
    for old, new in {"/var/lib/mosquitto": broker.folder, **replacements}.items():
        assert old in text
        text = text.replace(old, str(new))
    (broker.folder / "mosquitto.conf").write_text(f"user {getpass.getuser()}\n{text}")


@pytest.fixture
def brokers(tmp_path):
    (tmp_path / "central").mkdir()
    (tmp_path / "local").mkdir()
    central = Mosquitto(tmp_path / "central", login=("dashboard", "looking"), tls=True)
    passwords = central.folder / "passwords"
    for name in ("deak", "mester"):
        program = debian_program("mosquitto_passwd", "mosquitto")
        subprocess.run([program, "-b", passwords, name, "change-me"], check=True)
    at_centre = {
        "8883 0.0.0.0": f"{central.port} {central.host}",
        "/etc/mosquitto/certs/central": central.folder / "broker",
        "/etc/mosquitto/passwords": passwords,
        "/etc/mosquitto/central.acl": EXAMPLES / "central.acl",
    }
    configure(central, "central.conf", at_centre)
    local = Mosquitto(tmp_path / "local")
    at_terminus = {
        "1883": local.port,
        "central.example.org:8883": f"{central.host}:{central.port}",
        "/etc/mosquitto/certs/central-ca.crt": central.ca_file,
    }
    configure(local, "terminus.conf", at_terminus)
    with central, local:
        yield central, local


def client(broker, name=None, password=None):
    tls = broker.ca_file and aiomqtt.TLSParameters(ca_certs=str(broker.ca_file))
    return aiomqtt.Client(
        broker.host, broker.port, username=name, password=password, tls_params=tls
    )


async def hears(messages, topic, payload):
    async with asyncio.timeout(30):
        while (topic, payload) not in [(str(m.topic), m.payload.decode()) for m in messages]:
            await asyncio.sleep(0.02)


async def test_a_terminus_reaches_the_centre_and_a_lost_link_shows(brokers):
    central, local = brokers
    async with central.listen() as heard, client(local) as controller:
        await hears(heard, "terminus/deak/bridge", "1")
        await controller.publish("terminus/deak/status", "online", qos=1, retain=True)
        await controller.publish("homeassistant/device/terminus/deak/config", "{}", retain=True)
        await controller.publish("terminus/deak/countdown", "{}")
        await hears(heard, "homeassistant/device/terminus/deak/config", "{}")
        await hears(heard, "terminus/deak/countdown", "{}")
    async with central.listen() as later:
        await hears(later, "terminus/deak/status", "online")
        local.kill()
        await hears(later, "terminus/deak/bridge", "0")


async def test_events_wait_while_the_centre_is_away(brokers):
    central, local = brokers
    async with local.listen() as here, client(local) as controller:
        await hears(here, "terminus/deak/bridge", "1")
        here.clear()
        central.kill()
        await hears(here, "terminus/deak/bridge", "0")
        await controller.publish("terminus/deak/event", "during the outage", qos=1)
    local.freeze()  # so that the dashboard is back first
    central.start()
    async with central.listen() as heard:
        local.thaw()
        await hears(heard, "terminus/deak/event", "during the outage")


async def test_each_login_keeps_to_its_own_topics(brokers):
    central, _ = brokers
    async with (
        central.listen() as heard,
        client(central, "mester", "change-me") as mester,
        client(central, *central.login) as dashboard,
    ):
        await dashboard.publish("terminus/deak/state", "forged", qos=1)
        await mester.publish("terminus/deak/state", "forged", qos=1)
        await mester.publish("terminus/mester/state", "own", qos=1)
        await hears(heard, "terminus/mester/state", "own")
        assert b"forged" not in [message.payload for message in heard]
    with pytest.raises(aiomqtt.MqttError):
        async with client(central):
            pass
