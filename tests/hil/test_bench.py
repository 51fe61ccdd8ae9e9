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
    parts = {request.param}
    name = os.environ.get("AFSCREEN_BENCH") or "virtual"
    if name == "virtual":
        tool(_COMPILERS[request.param])
        site = virtual_site(parts=parts)
    elif "PYTEST_XDIST_WORKER" in os.environ:
        pytest.fail("a real bench takes one user at a time: run pytest without -n")
    else:
        site = nullcontext(Site(read_bench_file(Path(name))))
    with site as found, open_bench(found, parts) as opened:
        yield opened


@pytest.mark.parametrize(
    ("bench", "check"),
    [pytest.param(check.part, check, id=name) for name, check in CHECKS.items()],
    indirect=["bench"],
)
def test_check(bench, check):
    result = check.run(bench)
    if result.status is Status.SKIPPED:
        pytest.skip(result.detail)
    assert result.passed, result.finding
