"""`afscreen tune`: the paper's search over the classic method's thresholds."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from afscreen_cli.output import JsonFlag, print_json, progress_bar, stderr, stdout

app = typer.Typer()


@app.command()
def tune(
    folder: Annotated[Path, typer.Argument(help="WFDB records with REFERENCE.csv or .atr files.")],
    by: Annotated[
        Literal["distance", "accuracy"],
        typer.Option(help="Best is nearest the ROC's corner, or right most often."),
    ] = "distance",
    lead: Annotated[str | None, typer.Option(help="The lead to read, by name.")] = None,
    plot: Annotated[Path, typer.Option(help="Where to draw the ROC.")] = Path("tune-roc.png"),
    save: Annotated[bool, typer.Option("--save", help="Put the best in the settings.")] = False,
    json: JsonFlag = False,
) -> None:
    """Find the classic method's best three thresholds for a labelled folder."""
    from afscreen.evaluation import plots, tables
    from afscreen.evaluation.folders import read_folder
    from afscreen.evaluation.tuning import Criterion, search
    from afscreen.settings import update_settings

    plots.check_destination(plot)
    with progress_bar() as bar:
        found = search(bar.track(read_folder(folder), description="Searching"), Criterion(by), lead)
    if json:
        print_json({**asdict(found.best), "held_out": found.held_out})
    else:
        stdout.print(tables.tuning(found))
    plots.draw_search(found, f"Classic thresholds on {folder.resolve().name}", plot)
    stderr.print(f"ROC drawn in {plot}")
    if save:
        update_settings({"classic": asdict(found.best.thresholds)})
        stderr.print("Saved in the settings, for the classic method.")
