"""A pytest plugin: with YT_THERMION_NO_SKIPS set, as in .ci/run, a test that would be skipped fails.

So missing data, compilers or packages cannot go unnoticed. A test may still be skipped where it does not
apply, with a reason that starts with "this system", "this processor" or "this yt".
"""

import os

import pytest

DOES_NOT_APPLY = ("this system", "this processor", "this yt")


def _fail_if_skipped(report):
    if report.skipped and os.environ.get("YT_THERMION_NO_SKIPS") and not hasattr(report, "wasxfail"):
        reason = report.longrepr[-1].removeprefix("Skipped: ")
        if not reason.startswith(DOES_NOT_APPLY):
            report.outcome = "failed"
            report.longrepr = f"{reason}. With YT_THERMION_NO_SKIPS set, that is a failure."
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))
