"""Counter inputs (IL-12): a number only when it is certain."""

import json
import random

import pytest

from drivers.counter import CounterSettings, PulseCounter


def pulses(before, after, gap_s, kind="none", markers=(None, None), resumed=False):
    counter = PulseCounter(CounterSettings(kind))
    assert counter.update(before, 100, marker=markers[0]) is None
    return counter.update(after, 100 + gap_s, marker=markers[1], resumed=resumed)


@pytest.mark.parametrize(
    ("before", "after", "gap_s", "expected"),
    [
        (0, 0, 0.01, 0),
        (0, 1, 0.01, 1),
        (65535, 0, 0.01, 1),
        (65535, 2, 0.01, 3),
        (65530, 0, 0.01, None),
        (500, 0, 0.01, None),
        (500, 900, 0.01, None),
        (500, 500, 30, 0),
        (500, 502, 30, 2),
        (500, 0, 30, None),
        (500, 499, 30, None),
        (0, 0, 30, None),  # a tram may have passed while the module had no power
        (2, 2, 3, None),  # or it restarted and counted one passage
        (3, 3, 3, 0),
        (65535, 1, 30, None),
        (500, 500, 86400, None),
        (500, 500, -1, None),
    ],
)
def test_without_a_marker(before, after, gap_s, expected):
    assert pulses(before, after, gap_s) == expected


def test_a_link_failure_is_a_gap_however_short():
    assert pulses(0, 0, 0.01, resumed=True) is None


@pytest.mark.parametrize(
    ("kind", "markers", "before", "after", "expected"),
    [
        ("boot", (7, 7), 0, 0, 0),
        ("boot", (7, 7), 65535, 1, 2),
        ("boot", (7, 8), 500, 500, None),
        ("uptime", (1000, 1030), 0, 0, 0),
        ("uptime", (1000, 20), 500, 500, None),
        ("uptime", (1000, 1000), 0, 0, None),
        ("uptime", (65530, 24), 0, 0, None),  # its own wrap looks like a restart
        ("uptime", (65530, 24), 500, 500, 0),
    ],
)
def test_with_a_marker(kind, markers, before, after, expected):
    assert pulses(before, after, 30, kind, markers) == expected


@pytest.mark.parametrize(("wall_s", "expected"), [(10_005, 1), (9_000, None)])
def test_the_memory_survives_a_reboot_but_not_a_clock_set_back(wall_s, expected):
    first, second = PulseCounter(), PulseCounter()
    first.update(500, 4000)
    second.restore(json.loads(json.dumps(first.save(6000))), wall_s - 3)
    assert second.update(501, 3) == expected


@pytest.mark.parametrize(
    "change", [{"version": 2}, {"count": "500"}, {"count": 66036}, {"time": float("nan")}]
)
def test_a_damaged_memory_is_no_memory(change):
    counter = PulseCounter()
    counter.update(500, 0)
    counter.restore(counter.save(0) | change, 0)
    assert counter.update(500, 1) is None


@pytest.mark.parametrize("kind", ["none", "boot", "uptime"])
def test_a_number_is_never_wrong_whatever_the_module_does(kind):
    chance, told = random.Random(1), 0
    for _ in range(300):
        counter = PulseCounter(CounterSettings(kind))
        count = chance.choice([0, 1, 3, 500, 65530])
        boots, uptime_s, passed = 0, chance.choice([0, 900, 65500]), 0
        for now_s in range(0, 300, 5):
            uptime_s += 5
            passing = chance.choice([0, 0, 1, 2])
            passed += passing
            count += passing
            if chance.random() < 0.04:
                count, uptime_s, boots = chance.choice([0, passing]), chance.randrange(4), boots + 1
            if chance.random() < 0.4:
                marker = {"none": None, "boot": boots, "uptime": uptime_s & 0xFFFF}[kind]
                answer = counter.update(count & 0xFFFF, now_s, marker=marker)
                assert answer in (None, passed)
                told += answer is not None
                passed = 0
    assert told > 3000
