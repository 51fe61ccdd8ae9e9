"""`afscreen screen`."""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from enum import StrEnum
from itertools import islice
from pathlib import Path
from typing import Annotated

import msgspec
import typer

from afscreen.analysis.result import MIN_SIGNAL_S, SCREEN_S, Reason
from afscreen.errors import AfscreenError
from afscreen.present import wording
from afscreen_cli.inputs import FsOption, LeadOption, UnitOption, each_recording, open_input
from afscreen_cli.output import JsonFlag, print_error, progress_bar, stderr, stdout
from afscreen_cli.results import check_shortest, print_result, print_shortest_hint

app = typer.Typer()

# From this length on, a recording has more to tell than its screens do.
LONG_RECORDING_S = 300


class Method(StrEnum):
    DEFAULT = "default"
    CLASSIC = "classic"


@app.command()
def screen(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="ECG recordings.")],
    fs: FsOption = None,
    lead: LeadOption = None,
    unit: UnitOption = None,
    method: Annotated[Method, typer.Option(help="Classic is the paper's rule.")] = Method.DEFAULT,
    every_window: Annotated[
        bool, typer.Option("--all", help="Screen every 30 s, not only the first.")
    ] = False,
    save: Annotated[bool, typer.Option("--save", help="Keep each result in the store.")] = False,
    via_arduino: Annotated[
        bool,
        typer.Option("--via-arduino", help="Go through the sketch in simavr and the driver."),
    ] = False,
    as_json: JsonFlag = False,
    shortest: Annotated[
        float,
        typer.Option(metavar="SECONDS", help="The least signal that gets a verdict: 8 to 20."),
    ] = MIN_SIGNAL_S,
    patient: Annotated[
        str, typer.Option(metavar="CODE", help="With --save, whose recording the file is.")
    ] = "",
) -> None:
    """Screen recordings for atrial fibrillation."""
    from afscreen.recordings.file_screens import Window, windows
    from afscreen.records.screen import Provenance, ScreenRecord, Source, analyse
    from afscreen.settings import load_settings
    from afscreen.store import Store
    from afscreen.store.screens import save_screen
    from afscreen.system import clock
    from afscreen.system.paths import Home

    check_shortest(shortest)
    _check_patient(patient, save, len(files))
    settings = load_settings()
    provenance = Provenance(Source.FILE, method.value, settings.classic, shortest_s=shortest)
    progress = progress_bar()
    unread = screened = 0
    longest_s = 0.0

    def each_window() -> Iterator[tuple[Path, Window]]:
        """A file's faults end here. A fault of the store or the simulator ends the batch."""
        nonlocal unread, longest_s
        for path in each_recording(progress.track(files, description="Files")):
            try:
                with open_input(path, fs, lead, unit) as stream:
                    length_s = (stream.samples or 0) / stream.fs
                    total = math.ceil(length_s / SCREEN_S) or None
                    task = progress.add_task("Screens", total=total, visible=every_window)
                    for window in islice(windows(stream, via_arduino), None if every_window else 1):
                        longest_s = max(longest_s, length_s, window.start_s + SCREEN_S)
                        yield path.path, window
                        progress.advance(task)
                    progress.remove_task(task)
            except AfscreenError as error:
                print_error(error)
                unread += 1

    with ExitStack() as stack:
        store = stack.enter_context(Store(Home.default().store)) if save else None
        stack.enter_context(progress)
        for path, window in each_window():
            result = analyse(window.capture, provenance)
            fields = {"file": str(path), "start_s": window.start_s, "simulated": window.simulated}
            if store:
                record = ScreenRecord(
                    clock.now(),
                    patient,
                    window.simulated,
                    window.capture,
                    provenance,
                    result,
                    site=settings.site.name,
                )
                save_screen(store, record)
                fields["id"] = record.id
            title = f"{path} at {window.start_s} s" if every_window else str(path)
            if window.simulated:
                title += " (simulated Arduino)" if via_arduino else " (simulated)"
            screened += 1
            remainder = window.start_s > 0 and window.capture.duration_s < shortest
            if remainder and not (as_json or result.urgent):
                stdout.print(
                    f"{title}: the last {window.capture.duration_s:.0f} s are too short to screen."
                )
                continue
            print_result(result, title, as_json, **fields)
            if Reason.TOO_SHORT in result.reasons and not as_json:
                print_shortest_hint(window.capture.duration_s, shortest)
    if screened and not as_json:
        if longest_s >= LONG_RECORDING_S:
            stderr.print("For AF episodes and burden over a whole recording: afscreen holter FILE")
        stderr.print(wording.NOT_A_DIAGNOSIS)
    if unread:
        raise typer.Exit(1)


def _check_patient(code: str, save: bool, files: int) -> None:
    from afscreen.records.base import MAX_PATIENT_CODE_LENGTH, PatientCode

    if code and not save:
        raise AfscreenError("--patient goes with --save, which keeps the result under that code")
    if code and files > 1:
        raise AfscreenError("--patient takes one file, so that no other is saved under that code")
    try:
        msgspec.convert(code, PatientCode)
    except (msgspec.ValidationError, UnicodeError):
        raise AfscreenError(
            f"--patient must be up to {MAX_PATIENT_CODE_LENGTH} printable characters"
        ) from None
