"""Runs checks on a bench, and leaves a report however the run ends."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path

import afscreen
from afscreen.hil.bench import Site, open_bench
from afscreen.hil.checks.check import Check
from afscreen.hil.junit import junit_xml
from afscreen.hil.page import report_html
from afscreen.hil.results import Report, Result, Status
from afscreen.system import clock
from afscreen.system.files import write_atomically

PAGE = "report.html"
JUNIT = "junit.xml"
_READABLE_BY_ALL = 0o644


def run_checks(
    site: AbstractContextManager[Site],
    checks: Sequence[Check],
    setup: dict[str, str],
    folder: Path,
    announce: Callable[[Result, bool], None],
) -> Report:
    """`announce` gets each result as it comes, and whether the bench is simulated.

    If the run is cut short, the check in hand is reported as failed and the rest as skipped, and
    the error is raised again. An older report never outlives the start of a run.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for name in (PAGE, JUNIT):
        (folder / name).unlink(missing_ok=True)
    with site as found:
        setup = {**setup, "Software": f"afscreen {afscreen.__version__}"}
        report = Report(clock.now().utc, found.simulated, setup, [])
        try:
            with open_bench(found, {check.part for check in checks}) as bench:
                setup.update(bench.setup)
                for check in checks:
                    report.results.append(check.run(bench))
                    announce(report.results[-1], found.simulated)
        except BaseException as error:
            setup["Stopped"] = reason = str(error) or "The run was interrupted."
            for index, check in enumerate(checks[len(report.results) :]):
                outcome = (
                    (Status.SKIPPED, "The run had stopped.") if index else (Status.FAILED, reason)
                )
                report.results.append(check.unmeasured(*outcome))
            raise
        finally:
            write_atomically(folder / JUNIT, junit_xml(report), _READABLE_BY_ALL)
            write_atomically(
                folder / PAGE, report_html(report).encode(errors="replace"), _READABLE_BY_ALL
            )
    return report
