"""Every shipped terminus. Two trams together with failures take too long here: `make verify`."""

import pytest

from controller.site.load import load_site
from rig.verify.bounds import Bounds
from rig.verify.run import verify
from rig.verify.world import failures

SITES = ["deak", "fehervari", "mester", "savoya"]


def searches(site, bounds):
    report = verify(site, bounds)
    assert [violation.story for violation in report.violations] == []
    assert report.complete
    return len(report.passes)


@pytest.mark.parametrize("name", SITES)
def test_two_trams(name):
    assert searches(load_site(name), Bounds(trams=2, failures=False)) == 2


@pytest.mark.parametrize("name", SITES)
def test_every_failure(name):
    site = load_site(name)
    assert searches(site, Bounds(trams=1)) == 2 + len(failures(site))
