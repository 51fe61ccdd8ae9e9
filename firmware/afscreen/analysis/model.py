"""The fitted parts of the default method, and the folder that holds them."""

import zipfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import msgspec
import numpy as np
from scipy.special import log_softmax, softmax

from afscreen.analysis.evidence import Evidence
from afscreen.analysis.network import SHIPPED, Network, load_network
from afscreen.analysis.observation import Observation
from afscreen.analysis.result import Verdict
from afscreen.analysis.trees import Trees
from afscreen.errors import AfscreenError
from afscreen_gateware.common.arrays import Floats

# Raise this whenever the files, the features or the networks' inputs change.
FORMAT = 1
CLASSES = (Verdict.AF, Verdict.SINUS, Verdict.OTHER, Verdict.UNREADABLE)


@dataclass(frozen=True)
class Limits:
    """Where probabilities turn into verdicts. Between the first two, the call is too close."""

    no_af_below: float
    af_above: float
    unreadable_above: float


@dataclass(frozen=True)
class Manifest:
    """model.json.

    Attributes:
        blend: For each class, a weight for each of `Fold.opinions`, then a bias.
        seen: Fingerprints of the signal files that any part was fitted on.
    """

    format: int
    seed: int
    folds: int
    blend: list[list[float]]
    limits: Limits
    seen: list[str]


@dataclass(frozen=True, eq=False)
class Fold:
    """Two classifiers that were fitted on the same patients."""

    trace: Network
    trees: Trees

    def opinions(self, evidence: Evidence) -> Floats:
        """Each one's log probabilities, and the interval network's log odds."""
        scores = [
            self.trace(evidence.waves, evidence.timing)[:, 0],
            self.trees.scores(evidence.features),
        ]
        return np.append(log_softmax(scores, axis=1), evidence.features[-1])


@dataclass(frozen=True, eq=False)
class Model:
    detector: Network
    intervals: Network
    folds: tuple[Fold, ...]
    manifest: Manifest

    def probabilities(self, seen: Observation) -> dict[str, float]:
        evidence = Evidence.of(seen, self.intervals)
        opinions = np.mean([fold.opinions(evidence) for fold in self.folds], axis=0)
        chances = blended(np.array(self.manifest.blend), opinions)
        return {name.value: float(p) for name, p in zip(CLASSES, chances, strict=True)}


def blended(blend: Floats, opinions: Floats) -> Floats:
    """Calibrated probabilities from one row of opinions, or from many."""
    return np.asarray(softmax(opinions @ blend[:, :-1].T + blend[:, -1], axis=-1))


@cache
def shipped_model() -> Model:
    return load_model(SHIPPED)


def load_model(folder: Path) -> Model:
    try:
        manifest = msgspec.json.decode((folder / "model.json").read_bytes(), type=Manifest)
        if manifest.format != FORMAT:
            raise ValueError(f"it is in format {manifest.format}, not {FORMAT}")
        folds = tuple(_load_fold(folder, index) for index in range(manifest.folds))
        detector = load_network(folder / "beats.onnx")
        return Model(detector, load_network(folder / "intervals.onnx"), folds, manifest)
    except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile) as error:
        raise AfscreenError(
            f"{folder} holds no usable model ({error}): make one with `afscreen train`"
        ) from None


def _load_fold(folder: Path, index: int) -> Fold:
    with (folder / f"trees-{index}.npz").open("rb") as file, np.load(file) as arrays:
        trees = Trees(**arrays)
    return Fold(load_network(folder / f"trace-{index}.onnx"), trees)
