"""A Modbus master shaped for a scan loop, over TCP and RTU."""

from drivers.modbus.blocks import check_points
from drivers.modbus.bus import Bus, Scan
from drivers.modbus.protocol import Failure
from drivers.modbus.settings import BusSettings, RtuSettings, TcpSettings, UnitSettings
from drivers.modbus.timing import rtu_scan_time_s
from drivers.modbus.unit import Reading
from drivers.modbus.watchdog import WatchdogSettings, Word

__all__ = [
    "Bus",
    "BusSettings",
    "Failure",
    "Reading",
    "RtuSettings",
    "Scan",
    "TcpSettings",
    "UnitSettings",
    "WatchdogSettings",
    "Word",
    "check_points",
    "rtu_scan_time_s",
]
