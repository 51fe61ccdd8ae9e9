"""Training the network that reads the waveform, with the timing of its beats beside it."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from afscreen.analysis.evidence import TIMING_STEP, Evidence
from afscreen.analysis.network import Network, Singles
from afscreen.evaluation.reference import Label
from afscreen.training import layers
from afscreen.training.examples import Example

# 27.6 s: nearly the whole screen, so that a lone extra beat is seldom cut off.
WAVE_SAMPLES = 3456
# Some of the labels are wrong.
SMOOTHING = 0.02
# AF is under a tenth of the examples, and the class that matters most.
AF_WEIGHT = 1.6
TIMING_CHANNELS = 10


class _TraceNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.shapes = nn.Sequential(
            layers.strided(3, 32, 12, 4),
            layers.strided(32, 48, 4, 2),
            layers.Residual(48, 5),
            layers.strided(48, 54, 4, 2),
        )
        self.rhythm = nn.Sequential(
            layers.Residual(54 + TIMING_CHANNELS, 5),
            layers.strided(54 + TIMING_CHANNELS, 64, 4, 2),
            *(layers.Residual(64, 3, dilation) for dilation in (1, 2, 4, 8)),
            layers.Summary(64, len(Label)),
        )

    def forward(self, waves: Tensor, timing: Tensor) -> Tensor:
        shapes = self.shapes(waves)
        return self.rhythm(torch.cat([shapes, timing.to(shapes.dtype)], 1))


def train_trace_network(
    examples: Sequence[Example], steps: int, seed: int, tick: layers.Tick
) -> Network:
    rng = np.random.default_rng(seed)
    allowed = torch.tensor([[label in each.labels for label in Label] for each in examples])
    chances = np.array([AF_WEIGHT if Label.AF in each.labels else 1 for each in examples])

    def loss_of_batch(model: nn.Module) -> Tensor:
        picks = rng.choice(len(examples), layers.BATCH, p=chances / chances.sum())
        copies = [examples[pick].copies for pick in picks]
        crops = [_crop(each[rng.integers(len(each))], rng) for each in copies]
        scores = model(*map(layers.batch_of, zip(*crops, strict=True))).float().flatten(1)
        log_p = scores.log_softmax(1)
        right = log_p.masked_fill(~allowed[picks], -torch.inf).logsumexp(1)
        return -((1 - SMOOTHING) * right + SMOOTHING * log_p.mean(1)).mean()

    model = layers.fit(_TraceNetwork, loss_of_batch, steps, seed, tick)
    return layers.export(model, *_crop(examples[0].copies[0], rng))


def _crop(evidence: Evidence, rng: Generator) -> tuple[Singles, Singles]:
    start = int(rng.integers(evidence.waves.shape[1]))
    waves = _looped(evidence.waves, start, WAVE_SAMPLES) * _gain(rng)
    timing = _looped(evidence.timing, round(start / TIMING_STEP), WAVE_SAMPLES // TIMING_STEP)
    if rng.random() < 0.5:  # Hiding a stretch of the waves keeps the network from memorising one.
        hidden = rng.integers(WAVE_SAMPLES)
        waves[:, hidden : hidden + rng.integers(500)] = 0
    if rng.random() < 0.2:
        waves[rng.integers(len(waves))] = 0
    return waves, timing


def _looped(values: Singles, start: int, length: int) -> Singles:
    laps = -(-(start + length) // values.shape[1])
    return np.tile(values, laps)[:, start : start + length]


def _gain(rng: Generator) -> np.float32:
    """Sometimes negative: which way is up is a guess when R and S are of a size."""
    return np.float32(rng.uniform(0.75, 1.3) * (-1 if rng.random() < 0.2 else 1))
