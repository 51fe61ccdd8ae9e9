"""`afscreen map`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from afscreen_cli.inputs import FsOption, read_input
from afscreen_cli.output import JsonFlag, print_json, progress_bar, stderr, stdout

app = typer.Typer()


class Engine(StrEnum):
    MODEL = "model"
    GATEWARE = "gateware"


@app.command("map")
def map_file(
    file: Annotated[Path, typer.Argument(help="A MAP trace in any unit: CSV, WFDB or EDF.")],
    fs: FsOption = None,
    lead: Annotated[str | None, typer.Option(help="The column or signal to read.")] = None,
    engine: Annotated[
        Engine, typer.Option(help="The integer model, or the FPGA's design in a simulator.")
    ] = Engine.MODEL,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also save a picture: PNG, SVG or PDF.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run the MAP engine on a trace of monophasic action potentials."""
    from afscreen.map import engines
    from afscreen.map.engine_settings import engine_settings
    from afscreen.map.readings import Reading
    from afscreen.map.summary import summarise
    from afscreen.present import map_wording as wording
    from afscreen.settings import load_settings
    from afscreen_gateware.registers import SAMPLE_RATE_HZ

    if plot:
        from afscreen.map.plot import check_plot_path, save_plot

        check_plot_path(plot)
    settings = engine_settings(load_settings().map)
    recording = read_input(file, fs, lead, None, ecg=False)
    counts = engines.to_counts(recording.ecg_mv, recording.fs)
    start = engines.model_engine if engine is Engine.MODEL else engines.gateware_engine
    duration_s, events = len(counts) / SAMPLE_RATE_HZ, []
    with progress_bar() as bar:
        task = bar.add_task("Seconds of signal", total=round(duration_s))
        for event in engines.analyse(counts, start(settings)):
            bar.update(task, completed=event.time_ms // 1000)
            if as_json:
                print_json(Reading.of(event))
            if plot or not as_json:
                events.append(event)
    if not as_json:
        stdout.print("\n".join(summarise(events, duration_s)))
        stderr.print(wording.CAVEAT)
    if plot:
        save_plot(plot, file.name, counts, events)
        stderr.print(f"Plot: {plot}")
