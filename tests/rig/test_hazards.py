"""The field as a judge: given wrong outputs, it says what went wrong."""

import pytest

from rig.field import Field
from tests.logic.bench import site_named


def hazards(site, trams, *outputs):
    """Each of `outputs` is a time, and what is on from then."""
    field = Field(site_named(site))
    for number, section in enumerate(trams.split(), 1):
        field.place(f"T{number}", section)
    for at, on in outputs:
        field.advance(at)
        field.set_outputs(on.split())
    field.advance(100)
    return [text for _, text in field.hazards]


def test_right_outputs_are_no_hazard():
    assert not hazards("deak", "ENTRY P2", (0, "A.straight"), (30, "C.proceed"))


@pytest.mark.parametrize(
    ("site", "trams", "outputs", "hazard"),
    [
        ("deak", "ENTRY P1", [(0, "A.straight")], "T1 runs into T2"),
        ("deak", "P1 P2", [(0, "B.proceed C.proceed")], "T1 and T2 meet in POINTS"),
        ("deak", "ENTRY", [(0, "A.straight"), (9, "V1.to_diverging")], "V1 moves under T1"),
        ("deak", "ENTRY", [(0, "A.straight"), (7, "V1.to_diverging")], "T1 derails on V1"),
        ("deak", "", [(0, "V1.to_straight V1.to_diverging")], "V1 is driven both ways"),
        ("mester", "P1", [(0, "V3.to_diverging"), (5, "B.proceed")], "T1 bursts V3"),
    ],
)
def test_wrong_outputs_are(site, trams, outputs, hazard):
    assert hazards(site, trams, *outputs)[0].startswith(hazard)


def test_a_tram_that_is_called_on_stops_short_of_the_one_in_front():
    assert not hazards("deak", "ENTRY P1", (0, "A.call_on"))


def test_a_tram_a_second_from_its_signal_can_no_longer_stop():
    def passes(stop_at):
        field = Field(site_named("deak"))
        field.set_outputs(["A.straight"])
        driver = field.arrive("T")
        field.advance(stop_at)
        field.set_outputs(["A.stop"])
        field.advance(60)
        return bool(driver.passed)

    assert (passes(10.8), passes(11.2)) == (False, True)
