"""Training the network that gives each beat a rhythm."""

import numpy as np
import torch
from torch import Tensor, nn

from afscreen.analysis.episodes.model import EpisodeModel, Rhythm
from afscreen.training import layers
from afscreen.training.episodes.examples import Examples
from afscreen.training.episodes.sources import Sources
from afscreen.training.episodes.strips import UNSCORED

STEPS = 4000
# The schedule of learning rates needs a few steps to rise in.
MIN_STEPS = 20
CHANNELS = 32
# Together these let a beat's rhythm depend on 30 beats to each side.
DILATIONS = (1, 1, 2, 4, 8, 12, 2)
# Some labels are wrong, and a network that is sure of them learns the patients by heart.
LABEL_SMOOTHING = 0.01


def train(sources: Sources, steps: int, seed: int, tick: layers.Tick) -> EpisodeModel:
    examples = Examples(sources, np.random.default_rng(seed))
    first, _ = examples.draw()

    def build() -> nn.Module:
        return nn.Sequential(
            layers.strided(len(first), CHANNELS, 1, 1),
            layers.Residual(CHANNELS, 1),
            *(layers.Residual(CHANNELS, 3, dilation) for dilation in DILATIONS),
            nn.Conv2d(CHANNELS, len(Rhythm), 1),
        )

    def loss_of_batch(model: nn.Module) -> Tensor:
        inputs, labels = zip(*(examples.draw() for _ in range(layers.BATCH)), strict=True)
        return nn.functional.cross_entropy(
            model(layers.batch_of(inputs)).float()[:, :, 0],
            torch.from_numpy(np.stack(labels)),
            ignore_index=UNSCORED,
            label_smoothing=LABEL_SMOOTHING,
        )

    fitted = layers.fit(build, loss_of_batch, steps, seed, tick)
    return EpisodeModel(layers.export(fitted, first), frozenset(sources.seen))
