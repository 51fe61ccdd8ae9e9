"""`afscreen demo`."""

from collections import deque
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from afscreen.present import wording
from afscreen_cli.inputs import FsOption, LeadOption, UnitOption, open_input
from afscreen_cli.output import JsonFlag, print_json, stderr, stdout
from afscreen_cli.results import print_result
from afscreen_device.patient import Rhythm

HEADLESS_SPEED = 10.0
HEADLESS_TIMEOUT_S = 300.0
MAX_SPEED = 20.0

app = typer.Typer()


class DemoJob(StrEnum):
    SCREEN = "screen"
    RISK = "risk"
    MAP = "map"


@app.command()
def demo(
    rhythm: Annotated[Rhythm, typer.Option(help="The simulated patient's rhythm.")] = Rhythm.SINUS,
    replay: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Play this ECG file as the patient.")
    ] = None,
    fs: FsOption = None,
    lead: LeadOption = None,
    unit: UnitOption = None,
    headless: Annotated[
        bool, typer.Option("--headless", help="Open no window: run one job and print its result.")
    ] = False,
    job: Annotated[DemoJob, typer.Option(help="What a headless run shows.")] = DemoJob.SCREEN,
    screenshots: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where a headless run saves its pictures.")
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option(min=1, max=MAX_SPEED, help="Times real time: 1 in a window, else 10."),
    ] = None,
    as_json: JsonFlag = False,
    ward: Annotated[
        bool,
        typer.Option(
            "--ward", help="Several simulated beds and the central station, in a browser."
        ),
    ] = False,
    port: Annotated[
        int, typer.Option(min=0, max=65_535, help="The port for --ward; 0 takes any free one.")
    ] = 0,
) -> None:
    """Run the daemon and the touchscreen with a simulated patient."""
    from afscreen.daemon.demo import Replay, running_demo
    from afscreen.recordings import open_recording
    from afscreen.system.paths import Home
    from afscreen_ui.runtime.app import run
    from afscreen_ui.runtime.display import has_display

    if ward:
        from afscreen_cli.ward_demo import run_ward

        run_ward(port, open_browser=not headless and has_display())
        return

    home = Home.for_demo()
    recording = None
    if replay:
        with open_input(replay, fs, lead, unit) as stream:
            deque(stream.blocks, maxlen=0)  # A damaged file is refused before the demo starts.
        recording = Replay(partial(open_recording, replay, fs, lead, unit=unit), stream.fs)
    if not headless and has_display():
        with running_demo(home, rhythm, speed or 1.0, recording, stop_monitors=True):
            run(home.socket)
        return

    speed = speed or HEADLESS_SPEED
    screenshots = screenshots or home.folder / "screenshots"
    stderr.print(f"No window: a scripted user works the touchscreen, at {speed:g} times real time.")
    with running_demo(home, rhythm, speed, recording, stop_monitors=True):
        picture = _TOURS[job](home.socket, screenshots, as_json)
    stderr.print(f"{wording.NOT_A_DIAGNOSIS}\nScreenshot: {picture}")


def _show_screen(socket: Path, screenshots: Path, as_json: bool) -> Path:
    from afscreen_ui.tours.tour import take_screen

    shown = take_screen(socket, screenshots, HEADLESS_TIMEOUT_S)
    picture = screenshots / "result.png"
    fields = {"id": shown.row.id, "simulated": shown.row.simulated, "screenshot": str(picture)}
    print_result(shown.result, "Simulated patient", as_json, **fields)
    return picture


def _show_risk(socket: Path, screenshots: Path, as_json: bool) -> Path:
    from afscreen_ui.tours.tour import watch_risk

    trend = watch_risk(socket, screenshots, HEADLESS_TIMEOUT_S)
    for start_s, index in zip(trend.start_s, trend.risk_index, strict=True):
        if as_json:
            print_json({"start_s": start_s, "index": index, "simulated": trend.session.simulated})
        else:
            figure = "no index" if index is None else f"risk index {index:.2f}"
            stdout.print(f"Simulated patient, from minute {start_s / 60:.0f}: {figure}")
    return screenshots / "risk.png"


def _show_map(socket: Path, screenshots: Path, as_json: bool) -> Path:
    from afscreen.map.readings import Reading
    from afscreen_ui.tours.map_tour import watch_map

    for event in watch_map(socket, screenshots, HEADLESS_TIMEOUT_S):
        now = Reading.of(event)
        if as_json:
            print_json({**vars(now), "simulated": True})
        else:
            levels = f", morphology threat {now.morphology_level}, rhythm threat {now.rhythm_level}"
            said = now.state if now.state == "af" else now.state + levels  # AF has no threats.
            stdout.print(f"Simulated patient, minute {now.time_s / 60:.0f}: {said}")
    return screenshots / "map-triangle.png"


_TOURS = {DemoJob.SCREEN: _show_screen, DemoJob.RISK: _show_risk, DemoJob.MAP: _show_map}
