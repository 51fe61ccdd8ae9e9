"""`afscreen export`."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from afscreen.errors import AfscreenError
from afscreen.export import Format, Paper, Trend
from afscreen.export.destination import Destination
from afscreen.export.facts import one_line
from afscreen.export.from_file import screens_of, trend_of
from afscreen.export.stored import SCREEN, SHORT_ID, Entry, find_by_id, find_entries, load_trend
from afscreen.present.times import timestamp
from afscreen.records.monitoring import Monitor
from afscreen.records.screen import Provenance, ScreenRecord, Source
from afscreen.settings import load_settings
from afscreen.store import Store
from afscreen.store.screens import load_screen
from afscreen.system.paths import Home
from afscreen_cli.commands.screen import Method
from afscreen_cli.inputs import FsOption, LeadOption, UnitOption, open_input
from afscreen_cli.output import JsonFlag, print_error, print_json, progress_bar, stderr, stdout

_ID = re.compile(rf"[0-9a-fA-F]{{{SHORT_ID},32}}")
_FORMAT_HELP = f"{', '.join(Format)}. May be repeated. Default: pdf."

app = typer.Typer()


@app.command()
def export(
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="FILE|ID", help="Recordings, or stored screens or sessions."),
    ] = None,
    formats: Annotated[
        list[Format] | None,
        typer.Option("--format", "-f", case_sensitive=False, metavar="NAME", help=_FORMAT_HELP),
    ] = None,
    out: Annotated[
        Path, typer.Option("--out", "-o", help="A folder, or the name of the one file.")
    ] = Path(),
    paper: Annotated[Paper, typer.Option(case_sensitive=False, help="For a PDF.")] = Paper.A4,
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    latest: Annotated[bool, typer.Option("--latest", help="The last one stored.")] = False,
    patient: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="This patient's; or the code to put on a file's report."),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="All that are stored; or every 30 s of a file.")
    ] = False,
    trend: Annotated[
        Monitor | None, typer.Option(help="Trend reports of this monitor, in place of screens.")
    ] = None,
    only_list: Annotated[bool, typer.Option("--list", help="List what is stored.")] = False,
    fs: FsOption = None,
    lead: LeadOption = None,
    unit: UnitOption = None,
    method: Annotated[Method, typer.Option(help="How to screen a file.")] = Method.DEFAULT,
    as_json: JsonFlag = False,
) -> None:
    """Write a PDF report or data files for stored screens and sessions, or for a recording."""
    if sources and (latest or only_list):
        raise AfscreenError("--latest and --list are for the store: give no file or id with them")
    if not (sources or latest or everything or only_list or patient is not None):
        raise AfscreenError("Say what to export: a file, an id, --latest, --patient or --all")

    with ExitStack() as stack:

        @cache
        def store() -> Store:
            return stack.enter_context(Store(Home.default().store))

        def contents(source: str | Entry) -> Iterator[tuple[ScreenRecord | Trend, str, str | None]]:
            """Each thing to export, with its device, and its name if that is not the usual."""
            if isinstance(source, str) and _is_id(source):
                source = find_by_id(store(), source)
            if isinstance(source, Entry):
                load = load_screen if source.kind == SCREEN else load_trend
                yield load(store(), source.id), store().device_id, None
                return
            path = Path(source)
            with open_input(path, fs, lead, unit, ecg=trend is not Monitor.MAP) as stream:
                if trend:
                    yield trend_of(stream, trend, patient or ""), "", f"{path.stem}-{trend}"
                    return
                provenance = Provenance(Source.FILE, method.value, load_settings().classic)
                screens = screens_of(stream, provenance, patient or "")
                for start_s, record in islice(screens, None if everything else 1):
                    yield record, "", f"{path.stem}-screen" + f"-{start_s:07}s" * everything

        if only_list:
            monitors = [trend] if trend else [None, *Monitor]
            _print_list(
                [e for m in monitors for e in _stored(store(), m, patient, latest)], as_json
            )
            return
        chosen: Sequence[str | Entry] = sources or _stored(store(), trend, patient, latest)
        if not chosen:
            whose = "" if patient is None else f" for patient {patient}"
            raise AfscreenError(f"The store has no {trend or SCREEN} record{whose}: see --list")
        several = len(chosen) > 1 or bool(sources and everything)
        destination = Destination(out, formats or [], paper, force, several, sources or [])
        failed = False
        for source in stack.enter_context(progress_bar()).track(chosen, description="Exporting"):
            try:
                for item, device, stem in contents(source):
                    for format, path in destination.save(item, device, stem):
                        origin = {"source": source if isinstance(source, str) else source.id}
                        if as_json:
                            print_json({**origin, "format": format, "path": str(path)})
                        else:
                            stdout.print(str(path))
            except AfscreenError as error:
                print_error(error)
                failed = True
    if failed:
        raise typer.Exit(1)


def _is_id(source: str) -> bool:
    is_file = Path(source).exists() or Path(f"{source}.hea").exists()
    return bool(_ID.fullmatch(source)) and not is_file


def _stored(store: Store, monitor: Monitor | None, code: str | None, latest: bool) -> list[Entry]:
    return find_entries(store, monitor, patient_code=code, limit=1 if latest else -1)


def _print_list(entries: list[Entry], as_json: bool) -> None:
    if not entries:
        stderr.print("Nothing is stored.")
    for entry in entries:
        if as_json:
            print_json(entry)
            continue
        marks = ["(simulated)"] * entry.simulated + ["(clock not set)"] * (not entry.clock_trusted)
        marks += ["(voided)"] * entry.voided
        when = timestamp(entry.recorded_at, None)
        cells = [entry.id[:SHORT_ID], f"{entry.kind:6}", when, f"{entry.verdict or '':12}"]
        stdout.print("  ".join([*cells, one_line(entry.patient_code) or "-", *marks]))
