"""Training the beat detector."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from afscreen.analysis.beats import DETECTOR_FS, SAMPLES_PER_FRAME, detector_input, without_mains
from afscreen.analysis.conditioning import FS
from afscreen.analysis.network import Network
from afscreen.training import layers
from afscreen.training.augment import Noise
from afscreen.training.beat_examples import STRIP_S, Beats, draw_strip
from afscreen_gateware.common.arrays import Floats

CHANNELS = 32
# Frames this near a beat are that beat. Annotators differ by more, so the next ones are not scored.
ON_BEAT_S = 0.03
NEAR_BEAT_S = 0.085
_FRAMES_S = (np.arange(round(STRIP_S * DETECTOR_FS) // SAMPLES_PER_FRAME) + 0.5) * (
    SAMPLES_PER_FRAME / DETECTOR_FS
)


def train_detector(
    sources: Sequence[Sequence[Beats]], noise: Noise, steps: int, seed: int, tick: layers.Tick
) -> Network:
    rng = np.random.default_rng(seed)

    def loss_of_batch(model: nn.Module) -> Tensor:
        strips = [draw_strip(sources, noise, rng) for _ in range(layers.BATCH)]
        inputs = [detector_input(without_mains(ecg_mv, FS), FS) for ecg_mv, _ in strips]
        distance_s = layers.batch_of([_distance_s(beats_s) for _, beats_s in strips])
        on_beat = distance_s < ON_BEAT_S
        return nn.functional.binary_cross_entropy_with_logits(
            model(layers.batch_of(inputs)).float(),
            on_beat.float(),
            weight=torch.where(on_beat | (distance_s > NEAR_BEAT_S), 1.0, 0.05),
        )

    model = layers.fit(_build, loss_of_batch, steps, seed, tick)
    return layers.export(model, np.zeros((1, 400)))


def _build() -> nn.Module:
    return nn.Sequential(
        layers.strided(1, CHANNELS, 16, SAMPLES_PER_FRAME),
        *(layers.Residual(CHANNELS, 3, dilation) for dilation in (1, 2, 4, 8, 16, 3)),
        nn.Conv2d(CHANNELS, 1, 1),
    )


def _distance_s(beats_s: Floats) -> Floats:
    return np.asarray(np.abs(_FRAMES_S - beats_s[:, None]).min(axis=0, initial=1)[None, :])
