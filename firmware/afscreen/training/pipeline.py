"""From labelled folders and a seed to a model folder."""

import hashlib
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import msgspec
import numpy as np
from rich.progress import Progress

from afscreen.analysis.model import FORMAT, Fold, Manifest, Model, shipped_model
from afscreen.analysis.network import Network
from afscreen.evaluation.splits import FOLDS
from afscreen.system.files import write_atomically
from afscreen.training import layers
from afscreen.training.boosting import train_trees
from afscreen.training.calibration import calibrate
from afscreen.training.detector import train_detector
from afscreen.training.examples import Example, make_example, select_windows
from afscreen.training.intervals import train_intervals
from afscreen.training.sources import Sources
from afscreen.training.trace import train_trace_network

DETECTOR_STEPS = 7500
INTERVAL_STEPS = 2500
TRACE_EPOCHS = 36
TREE_ROUNDS = 250
# The learning-rate schedule needs a few steps to rise and fall in.
MIN_STEPS = 20


@dataclass(frozen=True)
class Run:
    """One training run.

    Attributes:
        effort: Scales every stage's length; 1 gives the shipped model.
        work: Keeps each finished network, so that a run that was stopped can go on.
    """

    sources: Sources
    seed: int
    effort: float
    work: Path | None
    progress: Progress

    def network(
        self, name: str, steps: float, seed: int, fit: Callable[[int, int, layers.Tick], Network]
    ) -> Network:
        steps = max(round(steps * self.effort), MIN_STEPS)
        inputs = repr((FORMAT, seed, self.effort, steps, sorted(self.sources.seen)))
        key = hashlib.sha256(inputs.encode()).hexdigest()[:12]
        kept = self.work / f"{name}-{key}.onnx" if self.work else None
        if kept and kept.is_file():
            return Network(kept.read_bytes())
        task = self.progress.add_task(f"Training {name}", total=steps)
        network = fit(steps, seed, partial(self.progress.advance, task))
        if kept:
            write_atomically(kept, network.onnx)
        return network


def train(run: Run) -> Model:
    """Fit a model. The detector and interval network stay as shipped if no folder suits them."""
    sources, seen = run.sources, set(run.sources.seen)
    if sources.beats:
        fit_detector = partial(train_detector, sources.beats, sources.noise)
        detector = run.network("beats", DETECTOR_STEPS, run.seed, fit_detector)
    else:
        detector = shipped_model().detector
    if sources.rhythms:
        fit_intervals = partial(train_intervals, sources.rhythms)
        intervals = run.network("intervals", INTERVAL_STEPS, run.seed, fit_intervals)
    else:
        intervals = shipped_model().intervals
    if not (sources.beats and sources.rhythms):
        seen |= set(shipped_model().manifest.seen)

    rng = np.random.default_rng(run.seed)
    windows = run.progress.track(select_windows(sources, intervals, rng), description="Measuring")
    made = (make_example(window, sources.noise, detector, intervals, rng) for window in windows)
    examples = [example for example in made if example]
    folds = tuple(_fit_fold(run, examples, index) for index in range(FOLDS))
    opinions = [
        np.array([folds[example.fold].opinions(copy) for copy in example.copies])
        for example in run.progress.track(examples, description="Calibrating")
    ]
    blend, limits = calibrate(examples, opinions)
    manifest = Manifest(FORMAT, run.seed, FOLDS, blend.round(6).tolist(), limits, sorted(seen))
    return Model(detector, intervals, folds, manifest)


def save_model(model: Model, folder: Path) -> None:
    """The manifest goes first and comes back last, so a half-written folder never loads."""
    files = {"beats.onnx": model.detector.onnx, "intervals.onnx": model.intervals.onnx}
    for index, fold in enumerate(model.folds):
        arrays = io.BytesIO()
        np.savez_compressed(arrays, **vars(fold.trees))
        files[f"trace-{index}.onnx"] = fold.trace.onnx
        files[f"trees-{index}.npz"] = arrays.getvalue()
    files["model.json"] = msgspec.json.encode(model.manifest) + b"\n"
    (folder / "model.json").unlink(missing_ok=True)
    for name, content in files.items():
        write_atomically(folder / name, content, mode=0o644)


def _fit_fold(run: Run, examples: Sequence[Example], index: int) -> Fold:
    others = [example for example in examples if example.fold != index]
    seed, epoch = run.seed * FOLDS + index, len(others) / layers.BATCH
    trace = run.network(
        f"trace-{index}", TRACE_EPOCHS * epoch, seed, partial(train_trace_network, others)
    )
    rounds = max(round(TREE_ROUNDS * run.effort), MIN_STEPS)
    return Fold(trace, train_trees(others, trace, rounds, seed))
