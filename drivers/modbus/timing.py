"""How long a scan takes on a serial line."""

from collections.abc import Sequence

from drivers.modbus.blocks import unit_settings
from drivers.modbus.settings import RtuSettings, UnitSettings
from drivers.modbus.unit import scan_requests
from drivers.points import Point


def rtu_scan_time_s(
    line: RtuSettings, points: Sequence[Point], units: Sequence[UnitSettings] = ()
) -> float:
    """The longest healthy scan: every block read and written, and every watchdog checked."""
    total_s = 0.0
    for unit in unit_settings(points, units):
        for request in scan_requests(points, unit):
            characters = len(request.pdu) + request.reply_size + 6  # two addresses, two CRCs
            total_s += characters * line.character_s + 2 * line.gap_s + line.turnaround_s
    return total_s
