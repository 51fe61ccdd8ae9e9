"""Training the network that types each beat and, from the beats, judges the rhythm.

It first learns from laid strips, in which every beat's kind is known. A copy for each fold then
goes on with real recordings, where often only the rhythm is.
"""

import copy
from collections.abc import Callable, Sequence

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from afscreen.analysis.beat_typing import BEAT_OUTPUTS, WAVE, WAVE_ROWS
from afscreen.analysis.model import Answer
from afscreen.analysis.network import Network
from afscreen.training import layers
from afscreen.training.cases import BeatCase
from afscreen.training.strips import Beat, Recorder
from afscreen_gateware.common.arrays import Floats

BATCH = 40
CHANNELS = 64
# The cases of a batch lie end to end, this far apart: the reach of the widest convolution.
GAP = 3
# Of each batch in the second stage.
SHARES = {
    Recorder.HANDHELD: 0.38,
    Recorder.RESTING: 0.15,
    Recorder.HOLTER: 0.17,
    Recorder.LAID: 0.3,
}
# Among real recordings these are few, and they matter most.
ANSWER_WEIGHTS: dict[tuple[Answer, ...], float] = {(Answer.AF,): 1.3, (Answer.FLUTTER,): 2.0}
# A case has tens of beats and one rhythm, but most beats are plain.
BEAT_WEIGHT = 3.0
# Some of the labels are wrong.
SMOOTHING = 0.01
SECOND_STAGE_RATE = 3e-3
# The usual beat tells patients apart, so this share of the cases is shown without it.
HIDDEN_SHARE = 0.25


class Typer(nn.Module):
    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.encode = nn.Sequential(
            layers.strided(inputs, 2 * CHANNELS, 1, 1), layers.strided(2 * CHANNELS, CHANNELS, 1, 1)
        )
        self.near = nn.ModuleList(layers.Residual(CHANNELS, 3, each) for each in (1, 1))
        self.context = nn.Linear(CHANNELS, CHANNELS, bias=False)
        self.far = nn.ModuleList(layers.Residual(CHANNELS, 3, each) for each in (2, 1, GAP))
        self.beat = nn.Conv2d(CHANNELS, BEAT_OUTPUTS, 1)
        self.rhythm = nn.Sequential(
            nn.Dropout(0.1),
            nn.Linear(2 * CHANNELS + 1, CHANNELS),
            nn.ReLU(),
            nn.Linear(CHANNELS, len(Answer)),
        )

    def forward(self, rows: Tensor, owners: Tensor | None = None) -> Tensor:
        """`owners` has a row for each case, with a 1 at each of its beats. Without it, all the
        beats are one case's. Each beat's scores are followed by those of its case's rhythm."""
        owners = torch.ones_like(rows[0, 0]) if owners is None else owners
        present, counts = owners.sum(0), owners.sum(1, keepdim=True)

        def means(x: Tensor) -> Tensor:
            return owners @ x[0, :, 0].T / counts

        def spread(values: Tensor) -> Tensor:
            return (owners.T @ values).T[None, :, None]

        x = self.encode(rows) * present
        for layer in self.near:
            x = layer(x) * present
        x = x + spread(self.context(means(x)))
        for layer in self.far:
            x = layer(x) * present
        summary = torch.cat([means(x), torch.sqrt(means(x * x) + 1e-3), counts.log() - 3], 1)
        return torch.cat([self.beat(x), spread(self.rhythm(summary))], 1)


def pretrain_typer(laid: Sequence[BeatCase], steps: int, seed: int, tick: layers.Tick) -> nn.Module:
    loss = _loss(laid, np.ones(len(laid)), np.random.default_rng(seed))
    return layers.fit(lambda: Typer(laid[0].rows.shape[1]), loss, steps, seed, tick)


def train_typer(
    start: nn.Module, cases: Sequence[BeatCase], steps: int, seed: int, tick: layers.Tick
) -> Network:
    recorders = [case.recorder for case in cases]
    weights = np.array(
        [1 if c.recorder is Recorder.LAID else ANSWER_WEIGHTS.get(c.answers, 1) for c in cases],
        np.float64,
    )
    for recorder in set(recorders):
        own = np.array([each is recorder for each in recorders])
        weights[own] *= SHARES[recorder] / weights[own].sum()
    loss = _loss(cases, weights, np.random.default_rng(seed))
    model = layers.fit(
        lambda: copy.deepcopy(start).train(), loss, steps, seed, tick, SECOND_STAGE_RATE
    )
    return layers.export(model, cases[0].rows.T.astype(np.float32))


def _loss(
    cases: Sequence[BeatCase], weights: Floats, rng: Generator
) -> Callable[[nn.Module], Tensor]:
    thresholds = np.cumsum(weights) / weights.sum()

    def loss_of_batch(model: nn.Module) -> Tensor:
        batch = [cases[pick] for pick in np.searchsorted(thresholds[:-1], rng.random(BATCH))]
        rows, owners, kinds = _packed(batch, rng)
        scores = model(rows, owners).float()[0, :, 0].T
        beat_allowed = (kinds[:, None] >> torch.arange(BEAT_OUTPUTS)) & 1 > 0
        allowed = torch.tensor([[answer in case.answers for answer in Answer] for case in batch])
        rhythm_scores = scores[owners.argmax(1), BEAT_OUTPUTS:]
        beat_loss = layers.loss_among(scores[:, :BEAT_OUTPUTS], beat_allowed, SMOOTHING / 5)
        return BEAT_WEIGHT * beat_loss + layers.loss_among(rhythm_scores, allowed, SMOOTHING)

    return loss_of_batch


def _packed(batch: Sequence[BeatCase], rng: Generator) -> tuple[Tensor, Tensor, Tensor]:
    """The cases end to end, each with its waves at a random gain and sometimes turned over."""
    # A few lengths, not thousands: PyTorch prepares its convolutions anew for each.
    length = -(-sum(len(case.rows) + GAP for case in batch) // 64) * 64
    rows = torch.zeros(length, batch[0].rows.shape[1])
    owners = np.zeros((len(batch), length), dtype=np.float32)
    kinds = np.full(length, Beat.ANY, dtype=np.intp)
    start = 0
    for index, case in enumerate(batch):
        own = slice(start, start + len(case.rows))
        rows[own], owners[index, own], kinds[own] = torch.from_numpy(case.rows), 1, case.kinds
        start = own.stop + GAP
    gains = rng.uniform(0.8, 1.25, len(batch)) * np.where(rng.random(len(batch)) < 0.25, -1, 1)
    rows[:, :WAVE_ROWS] *= torch.from_numpy(gains.astype(np.float32) @ owners)[:, None]
    shown = (rng.random(len(batch)) > HIDDEN_SHARE).astype(np.float32) @ owners
    rows[:, WAVE_ROWS - len(WAVE) : WAVE_ROWS] *= torch.from_numpy(shown)[:, None]
    return rows[None, None].permute(0, 3, 1, 2), torch.from_numpy(owners), torch.from_numpy(kinds)
