"""`afscreen risk`."""

from pathlib import Path
from typing import Annotated

import typer

from afscreen.errors import AfscreenError
from afscreen_cli.inputs import FsOption, LeadOption, UnitOption, open_input
from afscreen_cli.output import JsonFlag, print_json, stderr, stdout

app = typer.Typer()


@app.command()
def risk(
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="An ECG of five minutes or more.")
    ] = None,
    fs: FsOption = None,
    lead: LeadOption = None,
    unit: UnitOption = None,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the trend in this PNG, SVG or PDF file.")
    ] = None,
    model: Annotated[
        Path | None, typer.Option(help="A file from `afscreen train --job risk`.")
    ] = None,
    show_rules: Annotated[
        bool, typer.Option("--show-rules", help="Print the model's rules; takes no FILE.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Give the AF risk index, a research figure, each minute over the last five."""
    from afscreen.analysis.risk.model import load_model, shipped_model
    from afscreen.analysis.risk.monitor import judged
    from afscreen.analysis.risk.windows import measure_blocks
    from afscreen.present.risk_rules import rules_in_words
    from afscreen.present.risk_wording import RESEARCH_FIGURE
    from afscreen_cli.risk_results import print_windows

    if show_rules == (file is not None) or (show_rules and plot):
        raise AfscreenError("name one recording, or pass --show-rules without a recording or plot")
    chosen = load_model(model) if model else shipped_model()
    if file is None:
        if as_json:
            print_json(chosen)
        else:
            title = f"{chosen.algorithm}, fitted on {chosen.trained_on}."
            stdout.print(title, *rules_in_words(chosen), sep="\n\n")
        return
    if plot:
        from afscreen.evaluation.plots import check_destination

        check_destination(plot)
    with open_input(file, fs, lead, unit) as stream:
        found = (judged(each, chosen) for each in measure_blocks(stream.blocks, stream.fs))
        title = f"{file} (simulated)" if stream.simulated else str(file)
        windows = print_windows(found, title, as_json, file=str(file), simulated=stream.simulated)
    if plot:
        from afscreen_cli.risk_plot import draw_windows

        draw_windows(windows, title, plot)
        stderr.print(f"Trend drawn in {plot}")
    if not as_json:
        stderr.print(RESEARCH_FIGURE)
