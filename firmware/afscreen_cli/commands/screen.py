"""`afscreen screen`."""

from contextlib import ExitStack
from enum import StrEnum
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from afscreen import wording
from afscreen.errors import AfscreenError
from afscreen_cli.inputs import FsOption, LeadOption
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
    from afscreen import clock
    from afscreen.file_screens import windows
    from afscreen.paths import Home
    from afscreen.recordings import read_recording
    from afscreen.screen_record import Provenance, ScreenRecord, Source, analyse
    from afscreen.settings import load_settings
    from afscreen.store import Store
    from afscreen.store.screens import save_screen

    provenance = Provenance(Source.FILE, method.value, load_settings().classic)
    unread = 0
    with ExitStack() as stack:
        store = stack.enter_context(Store(Home.default().store)) if save else None
        for path in stack.enter_context(progress_bar()).track(files, description="Screening"):
            try:
                recording = read_recording(path, fs, lead)
            except (AfscreenError, OSError) as error:
                print_error(error)
                unread += 1
                continue
            for window in islice(windows(recording, via_arduino), None if every_window else 1):
                result = analyse(window.capture, provenance)
                fields = {"file": str(path), "start_s": window.start_s, "simulated": via_arduino}
                if store:
                    record = ScreenRecord(
                        clock.now(), "", via_arduino, window.capture, provenance, result
                    )
                    save_screen(store, record)
                    fields["id"] = record.id
                title = f"{path} at {window.start_s} s" if every_window else str(path)
                if via_arduino:
                    title += " (simulated Arduino)"
                print_result(result, title, as_json, **fields)
    if unread < len(files) and not as_json:
        stderr.print(wording.NOT_A_DIAGNOSIS)
    if unread:
        raise typer.Exit(1)
