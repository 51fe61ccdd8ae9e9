"""`afscreen train --job episodes` and `afscreen evaluate --job episodes`."""

from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from afscreen.errors import AfscreenError
from afscreen.system.files import write_atomically
from afscreen_cli.output import print_json, progress_bar, stdout
from afscreen_gateware.common.extras import install_advice


def train_episodes(
    folders: Sequence[Path], out: Path | None, seed: int, effort: float, as_json: bool
) -> None:
    if not all(map(find_spec, ("onnx", "torch"))):
        raise AfscreenError(f"training needs more packages: {install_advice('train')}")
    from afscreen.training.episodes.pipeline import train
    from afscreen.training.run import Run
    from afscreen.training.sources import read_sources

    out = out or Path("episodes-model")
    with progress_bar() as bar:
        track = partial(bar.track, description="Reading")
        sources = read_sources(folders, track, every_rhythm=False)
        out.mkdir(parents=True, exist_ok=True)
        model = train(Run(sources, seed, effort, None, bar))
    for name, content in model.files().items():
        write_atomically(out / name, content, mode=0o644)
    if as_json:
        print_json({"model": str(out), "seed": seed, "algorithm": model.algorithm})
    else:
        stdout.print(f"Model written. Use it with: afscreen holter FILE --model {out}")


def evaluate_episodes(
    folder: Path, model: Path | None, lead: str | None, include_seen: bool, as_json: bool
) -> None:
    from afscreen.analysis.episodes.model import load_model, shipped_model
    from afscreen.evaluation.episodes.report import evaluate
    from afscreen.evaluation.episodes.tables import episode_tables

    chosen = load_model(model) if model else shipped_model()
    with progress_bar() as bar:
        figures = evaluate(
            folder, chosen, lead, include_seen, lambda each: bar.track(each, description="Records")
        )
    if as_json:
        print_json(figures)
    else:
        stdout.print(episode_tables(figures, str(folder)), soft_wrap=False)
