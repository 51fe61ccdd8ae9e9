"""`afscreen map`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from afscreen_cli.inputs import FsOption, open_input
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
    alarms: Annotated[
        bool, typer.Option("--alarms", help="Print only the alarms that the daemon would raise.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Run the MAP engine on a trace of monophasic action potentials."""
    from afscreen.map import engines
    from afscreen.map.alarms import AlarmWatch
    from afscreen.map.engine_settings import engine_settings
    from afscreen.map.overview import Overview
    from afscreen.map.readings import Reading
    from afscreen.map.summary import Summary, timeline_line
    from afscreen.present import map_wording as wording
    from afscreen.present.alarms import alarm_title
    from afscreen.recordings import open_recording
    from afscreen.settings import load_settings
    from afscreen_gateware.registers import SAMPLE_RATE_HZ
    from afscreen_gateware.scaling import scaled

    if plot:
        from afscreen.export.map_plot import check_plot_path, save_plot

        check_plot_path(plot)
    settings = engine_settings(load_settings().map)
    # The file is read twice, for its scale and then for its events, so that none of it is kept.
    with open_input(file, fs, lead, None, ecg=False) as stream:
        scale = engines.find_scale(stream.blocks, stream.fs)
    counts = scaled(open_recording(file, fs, lead, ecg=False).blocks, stream.fs, scale)
    start = engines.model_engine if engine is Engine.MODEL else engines.gateware_engine
    duration_s, alarm_count = scale.samples / SAMPLE_RATE_HZ, 0
    watch, summary, overview = AlarmWatch(), Summary(), Overview(scale.samples)
    with progress_bar() as bar:
        task = bar.add_task("Seconds of signal", total=round(duration_s))
        for event in engines.analyse(overview.watch(counts), start(settings)):
            bar.update(task, completed=event.time_ms // 1000)
            raised = watch.add(event)
            alarm_count += len(raised)
            summary.add(event, raised)
            overview.add(event, raised)
            if as_json:
                for line in raised if alarms else [Reading.of(event)]:
                    print_json(line)
            elif alarms:
                for alarm in raised:
                    words = f"{alarm_title(alarm.cause)}. {alarm.advice}"
                    stdout.print(timeline_line(alarm.time_s, words))
    if not as_json:
        if not alarms:
            stdout.print("\n".join(summary.lines(duration_s)))
        elif not alarm_count:
            stdout.print("No alarms.")
        stderr.print(wording.CAVEAT)
    if plot:
        save_plot(plot, file.name, overview)
        stderr.print(f"Plot: {plot}")
