"""`afscreen train --job risk` and `afscreen evaluate --job risk`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from afscreen.errors import AfscreenError
from afscreen.system.files import write_atomically
from afscreen_cli.output import print_json, progress_bar, stderr, stdout

if TYPE_CHECKING:
    from afscreen.training.risk.fitting import Recipe
    from afscreen.training.risk.stretch import Stretch

_PANEL = "With --job risk"
RulesOption = Annotated[
    int | None,
    typer.Option(min=2, max=100, help="Default: as clustering finds.", rich_help_panel=_PANEL),
]
EpochsOption = Annotated[
    int | None,
    typer.Option(min=1, max=100_000, help="Rounds of back-propagation.", rich_help_panel=_PANEL),
]
PaperFlag = Annotated[
    bool,
    typer.Option("--paper", help="25 rules, 3,000 epochs and no priors.", rich_help_panel=_PANEL),
]
AlsoOption = Annotated[
    list[Path] | None,
    typer.Option(help="A folder to fit on too, but not to score.", rich_help_panel=_PANEL),
]


@dataclass(frozen=True)
class RiskSetUp:
    """The options that say how the network is fitted."""

    rules: int | None = None
    epochs: int | None = None
    paper: bool = False

    def refuse_for_screen(self, also: Sequence[Path] | None = None) -> None:
        if also or self != RiskSetUp():
            raise AfscreenError("--rules, --epochs, --paper and --also need --job risk")

    def recipe(self, seed: int = 0) -> "Recipe":
        from afscreen.training.risk.fitting import PAPER, Recipe

        base = PAPER if self.paper else Recipe()
        return replace(
            base, rules=self.rules or base.rules, epochs=self.epochs or base.epochs, seed=seed
        )


def train_risk(
    folders: Sequence[Path], out: Path | None, seed: int, set_up: RiskSetUp, as_json: bool
) -> None:
    from afscreen.present.risk_rules import rules_in_words
    from afscreen.training.risk.fitting import train

    out = out or Path("risk-model.json")
    if out.is_dir() or not out.parent.is_dir():
        raise AfscreenError(f"--out must name a file in a folder that exists, not {out}")
    model = train(_read(folders, None), set_up.recipe(seed))
    write_atomically(out, model.as_json(), mode=0o644)
    if as_json:
        facts = {"algorithm": model.algorithm, "trained_on": model.trained_on}
        print_json({"model": str(out), "rules": len(model.rules), **facts})
    else:
        stdout.print(f"Fitted on {model.trained_on}.", *rules_in_words(model), sep="\n\n")
        stdout.print(f"\nModel written. Use it with: afscreen risk FILE --model {out}")


def evaluate_risk(
    folder: Path,
    model: Path | None,
    lead: str | None,
    also: Sequence[Path] | None,
    set_up: RiskSetUp,
    as_json: bool,
) -> None:
    from afscreen.analysis.risk.model import load_model, shipped_model
    from afscreen.training.risk.report import evaluate
    from afscreen.training.risk.tables import risk_tables

    if model and (also or set_up != RiskSetUp()):
        raise AfscreenError("--model is already fitted: drop it, or the options that fit another")
    chosen = load_model(model) if model else shipped_model()
    stretches, extra = _read([folder], lead), _read(also or (), None)
    if model:
        stretches = _unseen(stretches, set(chosen.seen), model)
    with progress_bar() as bar:
        report = evaluate(
            stretches,
            chosen,
            set_up.recipe(),
            extra=extra,
            track=lambda each: bar.track(each, description="Cross-validating"),
        )
    if as_json:
        print_json(report)
    else:
        stdout.print(risk_tables(report, str(folder)), soft_wrap=False)


def _unseen(stretches: list["Stretch"], seen: set[str], model: Path) -> list["Stretch"]:
    known = {stretch.subject for stretch in stretches if stretch.fingerprint in seen}
    unseen = [stretch for stretch in stretches if stretch.subject not in known]
    if known and not unseen:
        raise AfscreenError(
            f"{model} was fitted on all these subjects: name other recordings, or drop --model"
        )
    if known:
        stderr.print(f"Left out: {len(known)} subjects that {model} was fitted on.")
    return unseen


def _read(folders: Sequence[Path], lead: str | None) -> list["Stretch"]:
    from afscreen.training.risk.sources import read_stretches

    with progress_bar() as bar:
        return read_stretches(folders, lead, lambda each: bar.track(each, description="Measuring"))
