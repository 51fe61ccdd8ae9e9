"""`afscreen hil`."""

import signal
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.text import Text

from afscreen.errors import AfscreenError
from afscreen_cli.output import JsonFlag, print_json, stderr, stdout
from afscreen_gateware.common.extras import install_advice

if TYPE_CHECKING:
    from afscreen.hil.results import Result

app = typer.Typer()

VIRTUAL = "virtual"
_STYLES = {"passed": "green", "failed": "bold red", "skipped": "yellow"}
_NAME_WIDTH = 22
#: What an ATmega328P is rated for at 16 MHz.
_MIN_SUPPLY_V, _MAX_SUPPLY_V = 4.5, 5.5


class Fault(StrEnum):
    GAIN = "gain"
    CLOCK = "clock"
    DROP = "drop"


class Twin(StrEnum):
    RIGOL = "rigol-dg1000z"
    SIGLENT = "siglent-sdg1000x"
    KEYSIGHT = "keysight-33500b"


@app.command()
def hil(
    bench: Annotated[
        str,
        typer.Option(metavar="virtual|FILE", envvar="AFSCREEN_BENCH", help="The bench to use."),
    ] = VIRTUAL,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="CHECK,...", help="Run only these, such as gain,noise or 'map_*'."),
    ] = None,
    fault: Annotated[Fault | None, typer.Option(help="Spoil the virtual sensor.")] = None,
    generator: Annotated[
        Twin | None, typer.Option(help="The virtual bench's generator; by default the Rigol.")
    ] = None,
    out: Annotated[Path, typer.Option(help="The folder for the report.")] = Path("hil-report"),
    list_checks: Annotated[
        bool, typer.Option("--list", help="Print the checks and their limits, and run none.")
    ] = False,
    as_json: JsonFlag = False,
    supply: Annotated[
        float | None,
        typer.Option(metavar="VOLTS", help="The virtual Arduino's supply; by default 5."),
    ] = None,
) -> None:
    """Check the device against a signal generator. Never with a person on the electrodes.

    Exits with 1 if a check fails.
    """
    try:
        from afscreen.hil.run import JUNIT, PAGE, run_checks
    except ModuleNotFoundError as error:
        raise AfscreenError(f"The bench needs {error.name}: {install_advice('hil')}.") from None
    from afscreen.hil.bench import Site
    from afscreen.hil.bench_file import read_bench_file
    from afscreen.hil.checks import choose
    from afscreen.hil.results import Status
    from afscreen.hil.virtual import FAULTS, SOUND, virtual_site
    from afscreen_device.generator import Model

    checks = choose([name.strip() for names in only or () for name in names.split(",")])
    if list_checks:
        for check in checks:
            if as_json:
                print_json({"name": check.name, "limit": str(check.limit), "method": check.method})
            else:
                stdout.print(f"{check.name:{_NAME_WIDTH}} {check.limit} ({check.limit.source})")
        return

    site: AbstractContextManager[Site]
    setup = {"Bench": bench, **({"Fault": fault.value} if fault else {})}
    if bench == VIRTUAL:
        model = Model(generator or Twin.RIGOL)
        parts = {check.part for check in checks}
        specimen = FAULTS[fault] if fault else SOUND
        if supply is not None:
            if not _MIN_SUPPLY_V <= supply <= _MAX_SUPPLY_V:
                raise AfscreenError(f"--supply must be {_MIN_SUPPLY_V} to {_MAX_SUPPLY_V} volts")
            specimen, setup["Supply"] = replace(specimen, supply_v=supply), f"{supply:g} V"
        site = virtual_site(model, specimen, parts)
        stderr.print("SIMULATED bench: no hardware takes part.")
    elif fault or generator or supply is not None:
        raise AfscreenError("--supply, --fault and --generator are for `--bench virtual` only")
    else:
        site = nullcontext(Site(read_bench_file(Path(bench))))

    with _ending_like_ctrl_c():
        report = run_checks(site, checks, setup, out, partial(_print, as_json=as_json))
    mark = " (simulated)" if report.simulated else ""
    stderr.print(f"{report.summary}{mark}. See {out / PAGE} and {out / JUNIT}.")
    if failed := [result.name for result in report.results if result.status is Status.FAILED]:
        raise AfscreenError(f"failed: {', '.join(failed)}")
    if not report.count(Status.PASSED):
        raise AfscreenError("nothing was checked: this bench lacks what the chosen checks need")


def _print(result: "Result", simulated: bool, as_json: bool) -> None:
    if not as_json:
        status = (f"{result.status:8}", _STYLES[result.status])
        stdout.print(Text.assemble(status, f"{result.name:{_NAME_WIDTH}} {result.finding}"))
        return
    limit = result.limit
    print_json(
        {
            "name": result.name,
            "measured": result.measured,
            "limit": str(limit),
            "passed": result.passed,
            "status": result.status,
            "unit": limit.unit,
            "low": limit.low,
            "high": limit.high,
            "source": limit.source,
            "detail": result.detail,
            "simulated": simulated,
        }
    )


@contextmanager
def _ending_like_ctrl_c() -> Iterator[None]:
    """So that `kill` or a closed terminal switches the generator off too. `nohup` still works."""
    endings = [n for n in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(n) == signal.SIG_DFL]
    for number in endings:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    except KeyboardInterrupt:
        # Had the generator not confirmed it, the error would be a DeviceError.
        stderr.print("Interrupted. Every output that the run switched on is off.")
        raise
    finally:
        for number in endings:
            signal.signal(number, signal.SIG_DFL)
