"""Every shipped terminus, with two trams and every single failure."""

import pytest

from controller.site.load import load_site
from rig.verify.bounds import Bounds
from rig.verify.run import verify
from rig.verify.world import failures


@pytest.mark.parametrize("name", ["deak", "fehervari", "mester", "savoya"])
def test_terminus_is_safe(name):
    site = load_site(name)
    report = verify(site, Bounds())
    assert [violation.story for violation in report.violations] == []
    assert report.complete
    assert len(report.passes) == 2 + len(failures(site))
