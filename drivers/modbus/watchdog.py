"""The modules' own watchdogs, each as words to check and words to write.

The presets follow the makers' manuals and are untried on hardware.
"""

from dataclasses import dataclass
from typing import Literal

from drivers.limits import within
from drivers.points import Table


@dataclass(frozen=True)
class Word:
    address: int
    value: int
    table: Table = "holding_register"

    def __post_init__(self) -> None:
        within("address", self.address, 0, 65535)
        within("value", self.value, 0, 65535 if self.table.endswith("register") else 1)


@dataclass(frozen=True)
class WatchdogSettings:
    kind: Literal["wago", "beckhoff", "general"]
    timeout_s: float = 1.0  # the presets set it; for `general` it says what the module is set to
    arm: tuple[Word, ...] = ()  # general: written in order, to start it and to clear a trip
    expect: tuple[Word, ...] = ()  # general: what reads back while it runs untripped

    def __post_init__(self) -> None:
        within("timeout_s", self.timeout_s, 0.1, 60)
        if self.kind != "general" and (self.arm or self.expect):
            raise ValueError(f"the {self.kind} preset takes no arm or expect")
        if self.kind == "general" and not self.arm:
            raise ValueError("a general watchdog needs arm")
        if any(word.table not in ("coil", "holding_register") for word in self.arm):
            raise ValueError("arm can only write coils and holding registers")

    def words(self) -> tuple[tuple[Word, ...], tuple[Word, ...]]:
        """`arm` and `expect`, with a preset spelled out."""
        if self.kind == "wago":
            timeout = Word(0x1000, round(self.timeout_s * 10))
            fed_by = Word(0x1001, 1 << 14 | 1 << 15)  # functions 15 and 16: output writes alone
            stop = Word(0x1008, 0xAA55)  # its settings are locked while it runs
            trigger = (Word(0x1003, 1), Word(0x1003, 2))  # only a changed value counts
            return (stop, timeout, fed_by, *trigger), (Word(0x1006, 1), timeout, fed_by)
        if self.kind == "beckhoff":
            settings = (Word(0x1122, 0), Word(0x1120, round(self.timeout_s * 1000)))
            return (Word(0x1121, 0xBECF), Word(0x1121, 0xAFFE), *settings), settings
        return self.arm, self.expect
