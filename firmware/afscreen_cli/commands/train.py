"""`afscreen train`: fit the screen's model or the risk index's."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Literal

import typer

from afscreen.errors import AfscreenError
from afscreen_cli import risk_models as risk
from afscreen_cli.episode_models import train_episodes
from afscreen_cli.output import JsonFlag, print_json, progress_bar, stdout
from afscreen_gateware.common.extras import install_advice

app = typer.Typer()


@app.command()
def train(
    folders: Annotated[list[Path], typer.Argument(help="PhysioNet folders or exported screens.")],
    out: Annotated[
        Path | None, typer.Option(help="Where to write it: by default model, or risk-model.json.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**24, help="The same seed, the same model.")] = 0,
    effort: Annotated[
        float, typer.Option(min=0.001, max=100, help="Scales the training time; 1 is as shipped.")
    ] = 1.0,
    work: Annotated[
        Path | None, typer.Option(help="Keep finished stages here, and resume from them.")
    ] = None,
    job: Annotated[
        Literal["screen", "risk", "episodes"], typer.Option(help="Which model.")
    ] = "screen",
    rules: risk.RulesOption = None,
    epochs: risk.EpochsOption = None,
    paper: risk.PaperFlag = False,
    json: JsonFlag = False,
    keep_readers: Annotated[
        bool,
        typer.Option(
            "--keep-readers",
            help="Keep the shipped beat detector and interval network; fit the rest.",
        ),
    ] = False,
) -> None:
    """Fit a model. The screen's leaves out a fixed share of the patients for `evaluate`."""
    set_up = risk.RiskSetUp(rules, epochs, paper)
    if job == "risk":
        risk.train_risk(folders, out, seed, set_up, json)
        return
    set_up.refuse_for_screen()
    if job == "episodes":
        train_episodes(folders, out, seed, effort, json)
        return
    out = out or Path("model")

    from afscreen.training.sources import read_sources

    if not all(map(find_spec, ("onnx", "sklearn", "torch"))):
        raise AfscreenError(f"training needs more packages: {install_advice('train')}")
    with progress_bar() as bar:
        sources = read_sources(folders, lambda each: bar.track(each, description="Reading"))
        for folder in filter(None, (out, work)):
            folder.mkdir(parents=True, exist_ok=True)

        from afscreen.training import pipeline
        from afscreen.training.run import Run

        model = pipeline.train(Run(sources, seed, effort, work, bar, keep_readers))
    pipeline.save_model(model, out)
    if json:
        print_json({"model": str(out), "seed": seed, "limits": model.manifest.limits})
    else:
        stdout.print(f"Model written. Measure it with: afscreen evaluate FOLDER --model {out}")
