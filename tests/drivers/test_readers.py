"""Chip-key readers over real ptys and sockets."""

from contextlib import asynccontextmanager, contextmanager

import pytest

from drivers.ibutton import from_serial
from drivers.readers import (
    BadRead,
    KeyRead,
    LineReaderSettings,
    LinkReaderSettings,
    ModbusReaderSettings,
    make_reader,
)
from rig.wire.module import Fault
from rig.wire.readers import LineReader, LinkReader, RegisterReader
from tests.drivers.wiring import field, healthy, make_server, settings_for, until

KEY, OTHER = "01EB450D030000AE", from_serial(7)


@asynccontextmanager
async def running(settings, **options):
    reads, reports = [], []
    async with make_reader(settings, reads.append, lambda *r: reports.append(r), **options) as it:
        yield it, reads, reports


@contextmanager
def unplugged_afterwards(device):
    try:
        yield device
    finally:
        device.unplug()


async def test_a_line_reader_absent_at_start_unplugged_and_replugged(tmp_path):
    with unplugged_afterwards(LineReader(tmp_path / "reader")) as device:
        async with running(LineReaderSettings(str(device.path))) as (reader, reads, reports):
            await until(lambda: reports)
            assert reports == [(False, f"{device.path}: No such file or directory")]
            for key in (KEY, OTHER):
                device.plug()
                await until(lambda: reader.status.up)
                device.touch("immediate", key)
                device.send(b"canc")  # must not spoil the first line after the replug
                await until(lambda key=key: KeyRead("immediate", key) in reads)
                device.unplug()
                await until(lambda: reports[-1][0] is False)
            assert len(reads) == 2 and (False, f"{device.path}: unplugged") in reports


async def test_noise_is_no_flood_and_the_next_line_is_read(tmp_path):
    with unplugged_afterwards(LineReader(tmp_path / "reader")) as device:
        device.plug()
        async with running(LineReaderSettings(str(device.path))) as (reader, reads, _):
            await until(lambda: reader.status.up)
            device.send(b"\xfe?\n" * 500 + b"\xff" * 1000)
            device.touch("cancel", KEY)
            await until(lambda: KeyRead("cancel", KEY) in reads)
            assert len(reads) < 30 and reader.bad_reads > 500


async def test_a_port_in_use_and_a_file_that_is_no_port_are_named(tmp_path):
    (tmp_path / "file").touch()
    with unplugged_afterwards(LineReader(tmp_path / "reader")) as device:
        device.plug()
        async with running(LineReaderSettings(str(device.path))) as (first, _, _):
            await until(lambda: first.status.up)
            for name, cause in [("reader", "in use by another"), ("file", "not a serial port")]:
                async with running(LineReaderSettings(str(tmp_path / name))) as (_, _, reports):
                    assert cause in (await until(lambda reports=reports: reports))[0][1]


async def test_a_link_repeats_a_held_key_and_its_silence_is_noticed(tmp_path):
    with unplugged_afterwards(LinkReader(tmp_path / "link")) as device:
        device.plug()
        settings = LinkReaderSettings(str(device.path), "cancel", poll_s=0.02)
        async with running(settings) as (reader, reads, _):
            device.touch(KEY, hold_s=60)
            await until(lambda: reads[:2] == [KeyRead("cancel", KEY)] * 2)
            device.touch("00" * 8, hold_s=60)
            await until(lambda: isinstance(reads[-1], BadRead))
            assert "shorted" in reads[-1].cause
            device.silent = True
            await until(lambda: "does not answer" in reader.status.cause)
            device.silent = False
            await until(lambda: reader.status.up)
            assert reader.bad_reads == 1


@pytest.mark.parametrize("flag", ["clear", "change"])
@pytest.mark.parametrize("kind", ["tcp", "rtu"])
async def test_a_modbus_reader_on_the_field_bus(kind, flag, tmp_path):
    async with field(kind, tmp_path) as (bus, server, _):
        device = RegisterReader(server.unit(9))
        device.touch(OTHER)  # from before the start, so of unknown age
        settings = ModbusReaderSettings(9, "cancel", 1, 0, flag=flag, poll_s=0.01)
        async with running(settings, bus=bus) as (reader, reads, _):
            await until(lambda: reader.status.up)
            for count in (1, 2):
                device.touch(KEY)
                await until(
                    lambda n=count: len(reads) == n and (flag != "clear" or not device.flag)
                )
            server.misbehave(Fault("silent"), unit=9)
            await until(lambda: "timeout" in reader.status.cause)
            await healthy(bus)
            server.misbehave(None)
            await until(lambda: reader.status.up)
            assert reads == [KeyRead("cancel", KEY)] * 2


async def test_a_modbus_reader_on_its_own_line_reports_once_if_clearing_fails(tmp_path):
    async with make_server("rtu", tmp_path, [], {}) as server:
        device = RegisterReader(server.unit(1))
        settings = ModbusReaderSettings(
            1, "cancel", 1, 0, bus=settings_for(server), swap_bytes=True, poll_s=0.01
        )
        async with running(settings) as (reader, reads, _):
            await until(lambda: reader.status.up)
            server.misbehave(Fault("exception", functions=(6,), times=2))
            device.touch("EB010D450003AE00")
            await until(lambda: not device.flag)
            assert reads == [KeyRead("cancel", KEY)]
