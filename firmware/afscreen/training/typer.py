"""Training the network that types each beat and, from the beats, judges the rhythm.

It first learns mostly from laid strips, in which every beat's kind is known, and then more from
real recordings, where often only the rhythm is.
"""

from collections.abc import Sequence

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
# Laid strips' share of each batch in each quarter of the training, and how the rest is shared.
LAID_SHARES = 0.9, 0.5, 0.3, 0.2
REAL_SHARES = {Recorder.HANDHELD: 0.6, Recorder.RESTING: 0.19, Recorder.HOLTER: 0.21}
# Among real recordings these are few, and they matter most.
ANSWER_WEIGHTS: dict[tuple[Answer, ...], float] = {(Answer.AF,): 1.3, (Answer.FLUTTER,): 2.0}
# A case has tens of beats and one rhythm, but most beats are plain.
BEAT_WEIGHT = 3.0
# Some of the labels are wrong.
SMOOTHING = 0.01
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


def train_typer(cases: Sequence[BeatCase], steps: int, seed: int, tick: layers.Tick) -> Network:
    rng = np.random.default_rng(seed)
    stages = [_thresholds(cases, share) for share in LAID_SHARES]
    of_each_step = (stages[step * len(stages) // steps] for step in range(steps))

    def loss_of_batch(model: nn.Module) -> Tensor:
        batch = [cases[pick] for pick in np.searchsorted(next(of_each_step), rng.random(BATCH))]
        rows, owners, kinds = _packed(batch, rng)
        scores = model(rows, owners).float()[0, :, 0].T
        beat_allowed = (kinds[:, None] >> torch.arange(BEAT_OUTPUTS)) & 1 > 0
        allowed = torch.tensor([[answer in case.answers for answer in Answer] for case in batch])
        rhythm_scores = scores[owners.argmax(1), BEAT_OUTPUTS:]
        beat_loss = layers.loss_among(scores[:, :BEAT_OUTPUTS], beat_allowed, SMOOTHING / 5)
        return BEAT_WEIGHT * beat_loss + layers.loss_among(rhythm_scores, allowed, SMOOTHING)

    model = layers.fit(lambda: Typer(cases[0].rows.shape[1]), loss_of_batch, steps, seed, tick)
    return layers.export(model, cases[0].rows.T.astype(np.float32))


def _thresholds(cases: Sequence[BeatCase], laid_share: float) -> Floats:
    """Where a number from 0 to 1 passes from drawing one case to drawing the next."""
    weights = np.array(
        [1.0 if c.recorder is Recorder.LAID else ANSWER_WEIGHTS.get(c.answers, 1) for c in cases]
    )
    for recorder in Recorder:
        own = np.array([case.recorder is recorder for case in cases])
        if own.any():
            laid = recorder is Recorder.LAID
            share = laid_share if laid else (1 - laid_share) * REAL_SHARES[recorder]
            weights[own] *= share / weights[own].sum()
    return np.asarray(np.cumsum(weights)[:-1] / weights.sum())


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
