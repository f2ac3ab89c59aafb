"""One simulated I/O module: a request's bytes in, a reply's bytes out."""

import struct
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from drivers.points import Point, Table
from rig.wire.watchdogs import PlainWatchdog, Refused, WagoWatchdog

_TABLES: dict[int, Table] = {
    1: "coil",
    2: "discrete_input",
    3: "holding_register",
    4: "input_register",
    5: "coil",
    6: "holding_register",
    15: "coil",
    16: "holding_register",
}


@dataclass
class Fault:
    """A way to misbehave.

    silent: neither obeys nor answers. mute: obeys, but does not answer. slow: obeys at once, and
    answers after `delay_s`. reset: drops the connection (on RTU, as silent). short: a well-framed
    reply with too little in it. cut: half a frame. garbled: a damaged frame. wrong_echo: writes
    are acknowledged for another address. zero_id: TCP transaction id 0. exception: refuses.
    """

    kind: Literal[
        "silent", "mute", "slow", "reset", "short", "cut", "garbled", "wrong_echo", "zero_id",
        "exception",
    ]  # fmt: skip
    delay_s: float = 0.5
    code: int = 4
    functions: tuple[int, ...] | None = None  # only requests with these function codes
    times: int | None = None  # only so many requests


class Module:
    def __init__(
        self,
        points: Sequence[Point],
        inputs: Mapping[str, bool | int],
        deliver: Callable[[dict[str, bool]], None],
        watchdog: PlainWatchdog | None = None,
    ) -> None:
        self.watchdog = watchdog
        self.fault: Fault | None = None
        self.requests = 0
        # Addresses that are no point, such as a reader's registers. A master may write them.
        self.memory: dict[tuple[Table, int], int] = {}
        self._inputs = inputs
        self._deliver = deliver
        self._at: dict[tuple[Table, int], list[Point]] = {}
        self._ends: dict[Table, int] = {}
        self._written: dict[tuple[Table, int], int] = {}
        self._counter_zero: dict[str, int] = {}
        for point in points:
            place = (point.table, point.address)
            self._ends[point.table] = max(self._ends.get(point.table, 0), point.address + 1)
            self._at.setdefault(place, []).append(point)
            if point.direction == "out":
                self._written[place] = 0
            elif point.bit is None and point.table.endswith("register"):
                self._counter_zero[point.name] = 0
        if watchdog:
            watchdog.on_trip = self._drop_outputs

    def power_cycle(self) -> None:
        """Outputs off, counters at zero, the watchdog as it left the factory."""
        self._drop_outputs()
        for name in self._counter_zero:
            self._counter_zero[name] = self._inputs.get(name, 0)
        if self.watchdog:
            self.watchdog.power_up()

    def _drop_outputs(self) -> None:
        self._store(dict.fromkeys(self._written, 0))

    def take_fault(self, function: int) -> Fault | None:
        fault = self.fault
        if fault is None or (fault.functions is not None and function not in fault.functions):
            return None
        if fault.times is not None:
            fault.times -= 1
            if fault.times <= 0:
                self.fault = None
        return fault

    def answer(self, request: bytes) -> bytes:
        function = request[0]
        try:
            if function == 8 and request[1:3] == b"\0\0":
                return request
            if function not in _TABLES:
                raise Refused(1)
            if len(request) < 5:
                raise Refused(3)
            address, count = struct.unpack_from(">HH", request, 1)
            if function <= 4:
                return self._read(function, address, count)
            self._write(function, address, _values(function, count, request[5:]))
            return request[:5]
        except Refused as refusal:
            return bytes([function | 0x80, refusal.code])

    def _own_watchdog(self, table: Table, address: int) -> PlainWatchdog | None:
        dog = self.watchdog
        return dog if dog and table.endswith("register") and address in dog.registers else None

    def _read(self, function: int, address: int, count: int) -> bytes:
        table = _TABLES[function]
        if not 1 <= count <= (2000 if function <= 2 else 125):
            raise Refused(3)
        if self.watchdog and not self._own_watchdog(table, address):
            self.watchdog.process_data(function)
        if table == "coil" and address >= 0x200 and isinstance(self.watchdog, WagoWatchdog):
            address -= 0x200
        values = [self._value(table, at) for at in range(address, address + count)]
        if function <= 2:
            data = sum(v << i for i, v in enumerate(values)).to_bytes((count + 7) // 8, "little")
        else:
            data = struct.pack(f">{count}H", *values)
        return bytes([function, len(data)]) + data

    def _value(self, table: Table, address: int) -> int:
        place = (table, address)
        points = self._at.get(place)
        if points is None:
            if dog := self._own_watchdog(table, address):
                return dog.read(address)
            if place not in self.memory and address >= self._ends.get(table, 0):
                raise Refused(2)
            return self.memory.get(place, 0)
        value = self._written.get(place, 0)
        for point in points:
            if point.name in self._counter_zero:
                return (self._inputs.get(point.name, 0) - self._counter_zero[point.name]) & 0xFFFF
            if point.direction == "in" and bool(self._inputs.get(point.name)) != point.invert:
                value |= 1 << (point.bit or 0)
        return value

    def _write(self, function: int, address: int, values: Sequence[int]) -> None:
        table = _TABLES[function]
        if (dog := self._own_watchdog(table, address)) and len(values) == 1:
            dog.write(address, values[0])
            return
        words = {(table, address + offset): value for offset, value in enumerate(values)}
        if any(place not in self._written and place not in self.memory for place in words):
            raise Refused(2)
        if self.watchdog:
            self.watchdog.process_data(function)
        self._store(words)

    def _store(self, words: Mapping[tuple[Table, int], int]) -> None:
        outputs = {}
        for place, value in words.items():
            if place not in self._written:
                self.memory[place] = value
                continue
            self._written[place] = value
            for point in self._at[place]:
                if point.direction == "out":
                    outputs[point.name] = bool(value >> (point.bit or 0) & 1) != point.invert
        if outputs:
            self._deliver(outputs)


def _values(function: int, count: int, rest: bytes) -> Sequence[int]:
    if function == 6:
        return [count]
    if function == 5:
        if count not in (0, 0xFF00):
            raise Refused(3)
        return [count >> 15]
    size = (count + 7) // 8 if function == 15 else 2 * count
    if not 1 <= size <= 246 or len(rest) != size + 1 or rest[0] != size:
        raise Refused(3)
    if function == 15:
        return [rest[1 + (i >> 3)] >> (i & 7) & 1 for i in range(count)]
    return struct.unpack(f">{count}H", rest[1:])
