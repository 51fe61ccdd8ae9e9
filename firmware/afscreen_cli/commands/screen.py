"""`afscreen screen`."""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from enum import StrEnum
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from afscreen.errors import AfscreenError
from afscreen.present import wording
from afscreen_cli.inputs import FsOption, LeadOption, UnitOption, each_recording, open_input
from afscreen_cli.output import JsonFlag, print_error, progress_bar, stderr
from afscreen_cli.results import print_result

app = typer.Typer()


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
) -> None:
    """Screen recordings for atrial fibrillation."""
    from afscreen.protocol.screening import SCREEN_S
    from afscreen.recordings.file_screens import Window, windows
    from afscreen.records.screen import Provenance, ScreenRecord, Source, analyse
    from afscreen.settings import load_settings
    from afscreen.store import Store
    from afscreen.store.screens import save_screen
    from afscreen.system import clock
    from afscreen.system.paths import Home

    provenance = Provenance(Source.FILE, method.value, load_settings().classic)
    progress = progress_bar()
    unread = screened = 0

    def each_window() -> Iterator[tuple[Path, Window]]:
        """A file's faults end here. A fault of the store or the simulator ends the batch."""
        nonlocal unread
        for path in each_recording(progress.track(files, description="Files")):
            try:
                with open_input(path, fs, lead, unit) as stream:
                    total = (
                        math.ceil(stream.samples / stream.fs / SCREEN_S) if stream.samples else None
                    )
                    task = progress.add_task("Screens", total=total, visible=every_window)
                    for window in islice(windows(stream, via_arduino), None if every_window else 1):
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
                    clock.now(), "", window.simulated, window.capture, provenance, result
                )
                save_screen(store, record)
                fields["id"] = record.id
            title = f"{path} at {window.start_s} s" if every_window else str(path)
            if window.simulated:
                title += " (simulated Arduino)" if via_arduino else " (simulated)"
            screened += 1
            print_result(result, title, as_json, **fields)
    if screened and not as_json:
        stderr.print(wording.NOT_A_DIAGNOSIS)
    if unread:
        raise typer.Exit(1)
