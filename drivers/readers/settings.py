"""How each kind of reader is reached, and what it sends."""

from dataclasses import dataclass
from typing import Literal

from drivers.limits import within
from drivers.modbus import BusSettings
from drivers.points import Table
from drivers.serial_port import Parity

# `auto` is wire or reversed order, whichever has the right checksum. It leaves out the bare serial
# number, which has none: twelve digits left over from a damaged line would pass for another key.
KeyOrder = Literal["auto", "wire", "reversed", "serial"]


@dataclass(frozen=True)
class LineReaderSettings:
    device: str
    kind: Literal["line"] = "line"
    socket: str | None = None  # the port's only socket; lines then hold the key alone
    framing: Literal["line", "stx_etx"] = "line"
    key_order: KeyOrder = "auto"
    baud: int = 9600
    data_bits: Literal[7, 8] = 8
    parity: Parity = "none"
    stop_bits: Literal[1, 2] = 1

    def __post_init__(self) -> None:
        within("baud", self.baud, 300, 4_000_000)


@dataclass(frozen=True)
class LinkReaderSettings:
    device: str
    socket: str
    kind: Literal["link"] = "link"
    baud: int = 9600
    poll_s: float = 0.1

    def __post_init__(self) -> None:
        within("baud", self.baud, 300, 4_000_000)
        within("poll_s", self.poll_s, 0.01, 0.4)


@dataclass(frozen=True)
class ModbusReaderSettings:
    unit: int
    socket: str
    key_address: int
    flag_address: int
    kind: Literal["modbus"] = "modbus"
    bus: BusSettings | None = None  # None shares the field bus
    key_table: Literal["holding_register", "input_register"] = "holding_register"
    flag_table: Table = "holding_register"
    # `clear`: non-zero means a new read, and we write 0. `change`: each read changes it.
    flag: Literal["clear", "change"] = "clear"
    key_order: KeyOrder = "auto"
    swap_bytes: bool = False  # the low byte of each register comes first
    poll_s: float = 0.1

    def __post_init__(self) -> None:
        within("unit", self.unit, 1, 255)
        within("key_address", self.key_address, 0, 65532)
        within("flag_address", self.flag_address, 0, 65535)
        within("poll_s", self.poll_s, 0.01, 0.4)
        if self.flag == "clear" and self.flag_table not in ("coil", "holding_register"):
            raise ValueError("a flag that is cleared must be a coil or a holding register")


ReaderSettings = LineReaderSettings | LinkReaderSettings | ModbusReaderSettings
