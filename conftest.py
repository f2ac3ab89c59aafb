"""With TERMINUS_NO_SKIPS set, as in .ci/run, a test that lacks its Debian package fails."""

import os

import pytest


def _forbid_skip(report):
    if os.environ.get("TERMINUS_NO_SKIPS") and report.skipped and type(report.longrepr) is tuple:
        reason = report.longrepr[2].removeprefix("Skipped: ")
        if reason.startswith("needs Debian package"):
            report.outcome, report.longrepr = "failed", f"{reason}: add it to .ci/run"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _forbid_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _forbid_skip((yield))
