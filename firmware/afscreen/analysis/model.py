"""The fitted parts of the default method, and the folder that holds them."""

import zipfile
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from pathlib import Path

import msgspec
import numpy as np

from afscreen.analysis.beat_typing import TypedBeats, beat_input, run_typers, typed_features
from afscreen.analysis.beat_votes import voter_input, votes
from afscreen.analysis.evidence import measurements
from afscreen.analysis.network import SHIPPED, Network, load_network, log_chances
from afscreen.analysis.observation import Observation
from afscreen.analysis.result import MIN_SIGNAL_S, Verdict
from afscreen.analysis.trace_networks import trace_opinion
from afscreen.analysis.trees import Trees
from afscreen.errors import AfscreenError
from afscreen_gateware.common.arrays import Floats

# Raise this whenever the files, the features or the networks' inputs change.
FORMAT = 3
CLASSES = (Verdict.AF, Verdict.SINUS, Verdict.OTHER, Verdict.UNREADABLE)


class Answer(IntEnum):
    """The classifiers' outputs: the four `CLASSES`, with flutter taken out of "other"."""

    AF = 0
    SINUS = 1
    OTHER = 2
    NOISE = 3
    FLUTTER = 4


@dataclass(frozen=True)
class Limits:
    """Where probabilities turn into verdicts. Between the first two, the call is too close."""

    no_af_below: float
    af_above: float
    unreadable_above: float
    flutter_above: float = 1.0


@dataclass(frozen=True)
class Calibration:
    """`blend` has, for each `Answer`, a weight for each of the `opinions` and then a bias."""

    blend: list[list[float]]
    limits: Limits


@dataclass(frozen=True)
class Manifest:
    """model.json.

    Attributes:
        blend, limits: The calibration for 20 s of signal or more.
        seen: Fingerprints of the signal files that any part was fitted on.
        short: The calibration for less signal than that; without one, the same serves.
    """

    format: int
    seed: int
    folds: int
    blend: list[list[float]]
    limits: Limits
    seen: list[str]
    short: Calibration | None = None

    def calibration(self, usable_s: float) -> Calibration:
        short = self.short if usable_s < MIN_SIGNAL_S else None
        return short or Calibration(self.blend, self.limits)


@dataclass(frozen=True, eq=False)
class Fold:
    """Two classifiers that were fitted on the same patients."""

    typer: Network
    trees: Trees


@dataclass(frozen=True, eq=False)
class Judgement:
    """What the model makes of a recording, before any rule is applied.

    Attributes:
        probabilities: Of each of `CLASSES`. Flutter is a part of `other`.
        limits: Those that suit the recording's length.
    """

    probabilities: dict[str, float]
    flutter: float
    beats: TypedBeats
    limits: Limits


@dataclass(frozen=True, eq=False)
class Model:
    """The fitted parts.

    Attributes:
        traces: The first release's networks, whose place in the blend the typers now have.
        voters: One for each fold; the first release has none.
    """

    detector: Network
    intervals: Network
    qrs: Network
    fast_wide: Network
    folds: tuple[Fold, ...]
    manifest: Manifest
    traces: tuple[Network, ...] = ()
    voters: tuple[Network, ...] = ()

    def judge(self, seen: Observation) -> Judgement:
        """Needs a recording that passed the quality gate."""
        features, af_log_odds = measurements(seen, self.intervals)
        rows = beat_input(seen.dominant, seen.rhythm)
        beats, typer = run_typers([fold.typer for fold in self.folds], rows)
        voted = votes(self.voters, voter_input(seen)) if self.voters else np.empty(0)
        row = tree_input(features, beats, seen.rhythm.beats_s, voted)
        trees = log_chances(np.array([fold.trees.scores(row) for fold in self.folds]).T)
        network = trace_opinion(seen, self.traces) if self.traces else typer
        calibration = self.manifest.calibration(seen.trace.usable_s)
        heard = opinions(network, trees.mean(axis=1), af_log_odds, voted)
        chances = blended(np.array(calibration.blend), heard).tolist()
        flutter = sum(chances[Answer.FLUTTER :], 0.0)  # The first release has no such answer.
        chances[Answer.OTHER] += flutter
        probabilities = {name.value: p for name, p in zip(CLASSES, chances, strict=False)}
        return Judgement(probabilities, flutter, beats, calibration.limits)

    def probabilities(self, seen: Observation) -> dict[str, float]:
        return self.judge(seen).probabilities


def tree_input(features: Floats, beats: TypedBeats, beats_s: Floats, voted: Floats) -> Floats:
    return np.concatenate([features, list(typed_features(beats, beats_s).values()), voted])


def opinions(network: Floats, trees: Floats, af_log_odds: float, voted: Floats) -> Floats:
    """Both classifiers' log probabilities, and then the interval network's and voters' log odds."""
    return np.concatenate([network, trees, [af_log_odds], voted[:1]])


def blended(blend: Floats, heard: Floats) -> Floats:
    """Calibrated probabilities from one row of `opinions`, or from many."""
    return np.asarray(np.exp(log_chances((heard @ blend[:, :-1].T + blend[:, -1]).T)).T)


@cache
def shipped_model() -> Model:
    return load_model(SHIPPED)


def load_model(folder: Path) -> Model:
    """Load what `afscreen train` wrote.

    A folder of the first release gives the probabilities and the limits that it gave then, and
    never names flutter. The shipped networks, which it lacks, name its other findings.
    """
    folder = Path(folder)
    try:
        manifest = msgspec.json.decode((folder / "model.json").read_bytes(), type=Manifest)
        if manifest.format not in (1, FORMAT):
            raise ValueError(f"it is in format {manifest.format}, not 1 or {FORMAT}")
        first, folds = manifest.format == 1, range(manifest.folds)
        newer = SHIPPED if first else folder
        return Model(
            load_network(folder / "beats.onnx"),
            load_network(folder / "intervals.onnx"),
            load_network(newer / "qrs.onnx"),
            load_network(newer / "fast-wide.onnx"),
            tuple(_load_fold(folder, newer, index) for index in folds),
            manifest,
            tuple(load_network(folder / f"trace-{index}.onnx") for index in folds if first),
            tuple(load_network(folder / f"voter-{index}.onnx") for index in folds if not first),
        )
    except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile) as error:
        raise AfscreenError(
            f"{folder} holds no usable model ({error}): make one with `afscreen train`"
        ) from None


def _load_fold(folder: Path, newer: Path, index: int) -> Fold:
    with (folder / f"trees-{index}.npz").open("rb") as file, np.load(file) as arrays:
        trees = Trees(**arrays)
    return Fold(load_network(newer / f"typer-{index}.onnx"), trees)
