"""Training the network that knows AF by its intervals, on day-long records' annotations."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from afscreen.analysis.evidence import interval_input
from afscreen.analysis.network import Network
from afscreen.analysis.result import SCREEN_S
from afscreen.errors import AfscreenError
from afscreen.evaluation.annotations import Annotations
from afscreen.evaluation.reference import Label
from afscreen.training import layers
from afscreen.training.augment import log_uniform
from afscreen.training.examples import MAX_RR_S, MIN_BEATS, UNEVEN, unevenness
from afscreen_gateware.common.arrays import Floats

BATCH = 96
CHANNELS = 48
INTERVALS = 40


def train_intervals(
    rhythms: Sequence[Annotations], steps: int, seed: int, tick: layers.Tick
) -> Network:
    rng = np.random.default_rng(seed)
    af, steady, uneven = _windows_by_patient(rhythms)
    if not (af and steady and uneven):
        raise AfscreenError("the annotation-only folders need AF, steady and uneven rhythms")

    def loss_of_batch(model: nn.Module) -> Tensor:
        # Most of a day without AF is plainly regular; the lesson is in the rest.
        kinds = rng.choice(3, BATCH, p=[0.35, 0.2, 0.45])
        inputs = [_draw((af, steady, uneven)[kind], rng) for kind in kinds]
        log_odds = model(layers.batch_of(inputs)).float().flatten()
        in_af = torch.from_numpy(np.where(kinds == 0, 0.995, 0.005)).float()
        return nn.functional.binary_cross_entropy_with_logits(log_odds, in_af)

    model = layers.fit(_build, loss_of_batch, steps, seed, tick)
    return layers.export(model, interval_input(np.ones(INTERVALS)))


def _build() -> nn.Module:
    return nn.Sequential(
        layers.strided(4, CHANNELS, 3, 1),
        *(layers.Residual(CHANNELS, 3, dilation) for dilation in (1, 1, 2, 3, 1)),
        layers.Summary(CHANNELS, 1),
    )


def _windows_by_patient(rhythms: Sequence[Annotations]) -> list[list[list[Floats]]]:
    """The intervals of each 30 s, by kind (AF, steady, uneven) and then by patient."""
    kinds: list[list[list[Floats]]] = [[], [], []]
    for annotations in rhythms:
        own: list[list[Floats]] = [[], [], []]
        for start_s in range(0, int(annotations.beats_s.max(initial=0)), SCREEN_S):
            label = annotations.label(start_s, start_s + SCREEN_S)
            rr_s = np.diff(annotations.beats_in(start_s, start_s + SCREEN_S))
            if label and len(rr_s) >= MIN_BEATS and 0.15 < rr_s.min() <= rr_s.max() < MAX_RR_S:
                own[0 if label is Label.AF else 1 + (unevenness(rr_s) > UNEVEN)].append(rr_s)
        for kind, windows in zip(kinds, own, strict=True):
            if len(windows) >= 10:
                kind.append(windows)
    return kinds


def _draw(patients: list[list[Floats]], rng: Generator) -> Floats:
    """A window at another rate, with the mistakes that a detector makes in noise."""
    windows = patients[rng.integers(len(patients))]
    beats_s = np.cumsum(windows[rng.integers(len(windows))]) * log_uniform(rng, 0.8, 1.25)
    if rng.random() < 0.15:
        beats_s = np.delete(beats_s, rng.integers(len(beats_s), size=rng.integers(1, 4)))
    if rng.random() < 0.15:
        for false_s in rng.uniform(beats_s[0], beats_s[-1], rng.integers(1, 5)):
            if np.abs(beats_s - false_s).min() > 0.2:
                beats_s = np.sort(np.append(beats_s, false_s))
    rr_s = np.diff(beats_s + rng.normal(0, rng.uniform(0, 0.005), len(beats_s)))
    columns = rng.integers(len(rr_s)) + np.arange(INTERVALS)
    return interval_input(rr_s).take(columns, axis=1, mode="wrap")
