"""Training the network that marks the QRS complex in the usual beat."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator
from torch import Tensor, nn

from afscreen.analysis.conditioning import FS, device_view
from afscreen.analysis.network import Network
from afscreen.analysis.observation import Observation
from afscreen.analysis.qrs import QRS_STEP, qrs_input
from afscreen.analysis.quality import signal_problem
from afscreen.analysis.shape import BEAT
from afscreen.evaluation.delineation import LEADS, qrs_bounds_s
from afscreen.training import augment, layers
from afscreen.training.augment import Noise, log_uniform
from afscreen.training.sources import read_leads
from afscreen.training.strips import SEVERITY
from afscreen_gateware.common.arrays import Floats

CHANNELS = 20
SPOILED_COPIES = 2
_FRAMES = BEAT.reshape(-1, QRS_STEP).mean(axis=1)


@dataclass(frozen=True, eq=False)
class MarkedBeat:
    """A usual beat with a QRS height of 1, and its QRS complex's ends in samples from the tip."""

    beat: Floats
    bounds: Floats


def marked_beats(
    record: Path, detector: Network, noise: Noise, rng: Generator
) -> Iterator[MarkedBeat]:
    """From each lead of a record in LUDB's layout, as recorded and spoiled."""
    for name, lead_mv in zip(LEADS, read_leads(record), strict=False):
        bounds = qrs_bounds_s(record, name) * FS
        spoiled = [augment.spoiled(lead_mv, noise, SEVERITY, rng) for _ in range(SPOILED_COPIES)]
        for ecg_mv in [lead_mv, *spoiled]:
            seen = Observation.of(device_view(ecg_mv, FS), detector)
            if signal_problem(seen):
                continue
            shapes = seen.dominant
            offsets = bounds[:, None, :] - shapes.beats[shapes.members][:, None]
            around = offsets[(offsets[..., 0] < 0) & (offsets[..., 1] > 0)]
            if len(around) >= 3:
                yield MarkedBeat(shapes.usual_beat_mv / shapes.qrs_mv, np.median(around, axis=0))


def train_qrs(beats: Sequence[MarkedBeat], steps: int, seed: int, tick: layers.Tick) -> Network:
    rng = np.random.default_rng(seed)

    def loss_of_batch(model: nn.Module) -> Tensor:
        drawn = [_varied(beats[pick], rng) for pick in rng.integers(len(beats), size=layers.BATCH)]
        inputs, inside = map(layers.batch_of, zip(*drawn, strict=True))
        return nn.functional.binary_cross_entropy_with_logits(model(inputs).float(), inside)

    model = layers.fit(_build, loss_of_batch, steps, seed, tick)
    return layers.export(model, qrs_input(beats[0].beat))


def _build() -> nn.Module:
    return nn.Sequential(
        layers.strided(2, CHANNELS, 8, QRS_STEP),
        *(layers.Residual(CHANNELS, 3, dilation) for dilation in (1, 2, 4, 8, 2)),
        nn.Conv2d(CHANNELS, 1, 1),
    )


def _varied(marked: MarkedBeat, rng: Generator) -> tuple[Floats, Floats]:
    """The beat at another width, and sometimes among neighbours as close as a fast rate puts them;
    and the share of each frame that is inside its QRS complex."""
    width = log_uniform(rng, 0.8, 1.25 if rng.random() < 0.8 else 1.7)
    shift = rng.uniform(-3, 3)
    times = (BEAT - shift) / width
    beat = np.interp(times, BEAT, marked.beat)
    if rng.random() < 0.2:
        rr = rng.uniform(0.28, 0.55) * FS
        faded = (marked.beat - np.median(marked.beat)) * np.hanning(len(BEAT)) ** 0.25
        beat = sum(np.interp(times + n * rr, BEAT, faded, 0, 0) for n in (-1, 0, 1))
    onset, end = marked.bounds * width + shift
    inside = np.clip(np.minimum(_FRAMES - onset, end - _FRAMES) / QRS_STEP + 0.5, 0, 1)
    return qrs_input(beat * rng.choice([1, 1, 1, -1])), inside[None, :]
