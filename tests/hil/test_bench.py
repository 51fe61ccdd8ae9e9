"""Every check, on the bench file that AFSCREEN_BENCH names or else on the virtual bench."""

import os
from contextlib import nullcontext
from pathlib import Path

import pytest

from afscreen.hil.bench import Part, Site, open_bench
from afscreen.hil.bench_file import read_bench_file
from afscreen.hil.checks import CHECKS
from afscreen.hil.results import Status
from afscreen.hil.virtual import virtual_site

pytestmark = pytest.mark.hil

_COMPILERS = {Part.ECG: "arduino-builder", Part.MAP: "g++"}


@pytest.fixture(scope="module")
def bench(request, tool):
    """Opened once, with only the parts that the selected tests need."""
    selected = [item for item in request.session.items if item.parent is request.node]
    parts = {item.callspec.params["check"].part for item in selected}
    name = os.environ.get("AFSCREEN_BENCH") or "virtual"
    if name == "virtual":
        for part in parts:
            tool(_COMPILERS[part])
        site = virtual_site(parts=parts)
    elif "PYTEST_XDIST_WORKER" in os.environ:
        pytest.fail("a real bench takes one user at a time: run pytest without -n")
    else:
        site = nullcontext(Site(read_bench_file(Path(name))))
    with site as found, open_bench(found, parts) as opened:
        yield opened


@pytest.mark.parametrize("check", CHECKS.values(), ids=CHECKS)
def test_check(bench, check):
    result = check.run(bench)
    if result.status is Status.SKIPPED:
        pytest.skip(result.detail)
    assert result.passed, result.finding
