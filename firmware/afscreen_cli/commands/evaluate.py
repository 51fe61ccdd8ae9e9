"""`afscreen evaluate`: accuracy on a labelled folder."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from afscreen.analysis.result import MIN_SIGNAL_S, SHORTEST_S
from afscreen_cli import risk_models as risk
from afscreen_cli.episode_models import evaluate_episodes
from afscreen_cli.output import JsonFlag, print_json, progress_bar, stderr, stdout
from afscreen_cli.results import check_shortest

app = typer.Typer()


@app.command()
def evaluate(
    folder: Annotated[Path, typer.Argument(help="A PhysioNet folder, or exported screens.")],
    method: Annotated[
        Literal["default", "classic"], typer.Option(help="What to measure.")
    ] = "default",
    lead: Annotated[str | None, typer.Option(help="The lead to read, by name.")] = None,
    model: Annotated[
        Path | None, typer.Option(help="What `afscreen train` wrote, not the shipped model.")
    ] = None,
    include_seen: Annotated[
        bool, typer.Option("--include-seen", help="Count patients that the model was trained on.")
    ] = False,
    plot: Annotated[Path, typer.Option(help="Where to draw the ROC.")] = Path("evaluate-roc.png"),
    job: Annotated[
        Literal["screen", "risk", "episodes"], typer.Option(help="Which model.")
    ] = "screen",
    rules: risk.RulesOption = None,
    epochs: risk.EpochsOption = None,
    paper: risk.PaperFlag = False,
    also: risk.AlsoOption = None,
    json: JsonFlag = False,
    shortest: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="The least signal that gets a verdict: 20, or 8 for chapman and ptbxl.",
        ),
    ] = None,
) -> None:
    """Measure a model on a labelled folder, on patients that it was not trained on."""
    set_up = risk.RiskSetUp(rules, epochs, paper)
    if job == "risk":
        risk.evaluate_risk(folder, model, lead, also, set_up, json)
        return
    set_up.refuse_for_screen(also)
    if job == "episodes":
        evaluate_episodes(folder, model, lead, include_seen, json)
        return

    from afscreen.analysis.classic import ClassicThresholds
    from afscreen.analysis.model import load_model, shipped_model
    from afscreen.evaluation import plots, tables
    from afscreen.evaluation.outcomes import Method
    from afscreen.evaluation.report import evaluate_folder
    from afscreen.evaluation.resting import is_resting_set
    from afscreen.settings import load_settings

    plots.check_destination(plot)
    if shortest is None:
        shortest = SHORTEST_S if is_resting_set(folder) else MIN_SIGNAL_S
    check_shortest(shortest)
    saved = load_settings().classic
    thresholds = ClassicThresholds(saved.r_wave, saved.interval, saved.irregular)
    under_test = Method(
        method, load_model(model) if model else shipped_model(), thresholds, shortest
    )
    with progress_bar() as bar:
        report, curve = evaluate_folder(
            folder,
            under_test,
            lead,
            include_seen,
            lambda each: bar.track(each, description="Screening"),
        )
    if json:
        print_json(report)
    else:
        stdout.print(tables.evaluation(report))
    if curve and report.figures:
        plots.draw_roc(curve, report.figures, report.title, plot)
        stderr.print(f"ROC drawn in {plot}")
    else:
        stderr.print("No ROC: it needs windows both with and without AF.")
