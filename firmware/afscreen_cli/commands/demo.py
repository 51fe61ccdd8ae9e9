"""`afscreen demo`."""

from pathlib import Path
from typing import Annotated

import typer

from afscreen import wording
from afscreen_cli.inputs import FsOption, LeadOption
from afscreen_cli.output import JsonFlag, stderr
from afscreen_cli.results import print_result
from afscreen_device.patient import Rhythm

HEADLESS_SPEED = 10.0
HEADLESS_TIMEOUT_S = 120.0
MAX_SPEED = 20.0

app = typer.Typer()


@app.command()
def demo(
    rhythm: Annotated[Rhythm, typer.Option(help="The simulated patient's rhythm.")] = Rhythm.SINUS,
    replay: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Play this ECG file as the patient.")
    ] = None,
    fs: FsOption = None,
    lead: LeadOption = None,
    headless: Annotated[
        bool, typer.Option("--headless", help="Open no window: take one screen and print it.")
    ] = False,
    screenshots: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where a headless run saves its pictures.")
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option(min=1, max=MAX_SPEED, help="Times real time: 1 in a window, else 10."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run the daemon and the touchscreen with a simulated patient."""
    from afscreen.demo import running_demo
    from afscreen.paths import Home
    from afscreen.recordings import read_recording
    from afscreen_ui.app import run
    from afscreen_ui.display import has_display
    from afscreen_ui.tour import take_screen

    home = Home.for_demo()
    recording = read_recording(replay, fs, lead) if replay else None
    if not headless and has_display():
        with running_demo(home, rhythm, speed or 1.0, recording):
            run(home.socket)
        return

    speed = speed or HEADLESS_SPEED
    screenshots = screenshots or home.folder / "screenshots"
    stderr.print(f"No window: taking one simulated screen at {speed:g} times real time.")
    with running_demo(home, rhythm, speed, recording):
        shown = take_screen(home.socket, screenshots, HEADLESS_TIMEOUT_S)
    print_result(
        shown.result,
        "Simulated patient",
        as_json,
        id=shown.row.id,
        simulated=shown.row.simulated,
        screenshot=str(screenshots / "result.png"),
    )
    stderr.print(f"{wording.NOT_A_DIAGNOSIS}\nScreenshot: {screenshots / 'result.png'}")
