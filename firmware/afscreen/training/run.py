"""One training run: its sources, its length, its progress bars and the networks that it keeps."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from rich.progress import Progress

from afscreen.analysis.model import FORMAT
from afscreen.analysis.network import Network
from afscreen.evaluation.splits import FOLDS
from afscreen.system.files import write_atomically
from afscreen.training import layers
from afscreen.training.sources import Sources

# The learning-rate schedule needs a few steps to rise and fall in.
MIN_STEPS = 20

Fit = Callable[[int, int, layers.Tick], Network]


@dataclass(frozen=True)
class Run:
    """What a run is given.

    Attributes:
        effort: Scales every stage's length; 1 gives the shipped model.
        work: Keeps each finished network, so that a run that was stopped can go on.
        keep_readers: Take the first stage's networks from the shipped model.
    """

    sources: Sources
    seed: int
    effort: float
    work: Path | None
    progress: Progress
    keep_readers: bool = False

    def scaled(self, steps: float) -> int:
        return max(round(steps * self.effort), MIN_STEPS)

    def tick(self, name: str, steps: int) -> layers.Tick:
        return partial(
            self.progress.advance, self.progress.add_task(f"Training {name}", total=steps)
        )

    def network(self, name: str, steps: float, seed: int, fit: Fit) -> Network:
        steps = self.scaled(steps)
        inputs = FORMAT, seed, self.effort, steps, self.keep_readers, sorted(self.sources.seen)
        key = hashlib.sha256(repr(inputs).encode()).hexdigest()[:12]
        kept = self.work / f"{name}-{key}.onnx" if self.work else None
        if kept and kept.is_file():
            return Network(kept.read_bytes())
        network = fit(steps, seed, self.tick(name, steps))
        if kept:
            write_atomically(kept, network.onnx)
        return network

    def for_each_fold(
        self, name: str, steps: int, fit: Callable[[int, int, int, layers.Tick], Network]
    ) -> list[Network]:
        """`fit` is told first which fold to leave out."""
        return [
            self.network(f"{name}-{fold}", steps, self.seed * FOLDS + fold, partial(fit, fold))
            for fold in range(FOLDS)
        ]
