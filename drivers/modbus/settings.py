"""How a bus and its units are reached."""

from dataclasses import dataclass
from typing import Literal

from drivers.limits import within
from drivers.modbus.watchdog import WatchdogSettings
from drivers.serial_port import Parity


@dataclass(frozen=True)
class TcpSettings:
    host: str
    port: int = 502
    timeout_s: float = 0.15  # one silent unit must not make the others' inputs 250 ms old

    def __post_init__(self) -> None:
        if not self.host.strip():
            raise ValueError("host is empty")
        within("port", self.port, 1, 65535)
        within("timeout_s", self.timeout_s, 0.005, 5)


@dataclass(frozen=True)
class RtuSettings:
    device: str
    baud: int = 19200
    parity: Parity = "none"
    stop_bits: Literal[1, 2] = 1
    timeout_s: float = 0.05  # beyond the time that request and reply take on the wire
    turnaround_s: float = 0.005  # how long a unit takes to answer; for the scan-time estimate

    def __post_init__(self) -> None:
        within("baud", self.baud, 300, 4_000_000)
        within("timeout_s", self.timeout_s, 0.005, 5)
        within("turnaround_s", self.turnaround_s, 0, self.timeout_s)

    @property
    def character_s(self) -> float:
        return (9 + (self.parity != "none") + self.stop_bits) / self.baud

    @property
    def gap_s(self) -> float:
        """The silence between frames: 3.5 characters, but never under 1.75 ms."""
        return max(3.5 * self.character_s, 0.00175)


BusSettings = TcpSettings | RtuSettings


@dataclass(frozen=True)
class UnitSettings:
    unit: int
    watchdog: WatchdogSettings | None = None
    # A read spans this many unused addresses to save a request. 0 suits a module that refuses.
    max_gap_bits: int = 64
    max_gap_registers: int = 8
    max_bits: int = 2000
    max_registers: int = 125
    refresh_s: float = 0.1  # unchanged outputs are written this often

    def __post_init__(self) -> None:
        within("unit", self.unit, 0, 255)
        within("max_gap_bits", self.max_gap_bits, 0, 2000)
        within("max_gap_registers", self.max_gap_registers, 0, 125)
        within("max_bits", self.max_bits, 1, 2000)
        within("max_registers", self.max_registers, 1, 125)
        within("refresh_s", self.refresh_s, 0, 1)
        if self.watchdog and self.watchdog.timeout_s < round(3 * self.refresh_s, 6):
            raise ValueError("the watchdog's timeout_s must be at least three times refresh_s")
