"""MD-5: what outlasts a gap of more than 2 s in the inputs, and what does not."""

from controller.logic.restart import resume
from tests.logic.bench import JUST, Bench, entering, leaving


def gap(bench):
    return bench.connect(False).wait(60).connect(True)


def test_md5_a_hold_that_began_in_the_dark_runs_on_after_the_gap():
    bench = gap(entering("deak").do("switch-off").wait(5))
    assert bench["mode"] == "off"
    bench.changes_after(10, "route.A-P1", "idle")


def test_md5_the_lockout_runs_on_after_the_gap():
    bench = gap(leaving("deak").do("mode manual", "cancel B-EXIT").wait(5)).wait(10 - JUST)
    assert bench.ask("route G-P2") == "lockout"
    assert bench.wait(2 * JUST).ask("route G-P2") is None


def test_md5_the_hold_after_a_crash_runs_on_after_the_gap():
    bench = Bench("deak", mode="manual")
    bench.state = resume(bench.site, bench.state, 0.0, clean=False)
    gap(bench.put({}).wait(5)).wait(10 - JUST)
    assert bench.ask("route A-P1") == "restart_hold"
    assert bench.wait(2 * JUST).ask("route A-P1") is None


def test_md5_a_section_is_clear_only_after_a_whole_second_since_the_gap():
    bench = gap(Bench("deak", "ENTRY", mode="manual").put({"ENTRY.clear": True}).wait(0.9))
    bench.changes_after(1, "section.ENTRY", "clear")


def test_md5_a_fault_outlasts_the_gap():
    bench = gap(Bench("deak").force("A.stop.lit", False).wait(2))
    assert (bench.wait(10)["mode"], bench.faults) == ("fault", ["lamp_out A.stop"])
