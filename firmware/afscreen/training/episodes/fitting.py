"""Training the network that gives each beat a rhythm."""

from collections.abc import Iterable

import numpy as np
import torch
from torch import Tensor, nn

from afscreen.analysis.episodes.model import Rhythm
from afscreen.analysis.network import Network
from afscreen.training import layers
from afscreen.training.episodes.beat_runs import UNSCORED
from afscreen.training.episodes.examples import Examples
from afscreen.training.episodes.lessons import Lesson
from afscreen.training.real_timings import RealTimings

CHANNELS = 48
# Together these let a beat's rhythm depend on 30 beats to each side.
DILATIONS = (1, 1, 2, 4, 8, 12, 2)
#: The beats in each example of a batch: as in ten seconds and in a screen, or as in a Holter.
SCREEN_BEATS, HOLTER_BEATS = (12, 16, 40, 64), (40, 96, 96)
# Some labels are wrong, and a network that is sure of them learns the patients by heart.
LABEL_SMOOTHING = 0.01


def train_on_beats(
    lessons: Iterable[Lesson],
    timings: RealTimings,
    lengths: tuple[int, ...],
    steps: int,
    seed: int,
    tick: layers.Tick,
    members: int = 1,
) -> Network:
    """The mean of `members` networks, each of which is trained for `steps`."""
    rng = np.random.default_rng(seed)
    examples = Examples(lessons, timings, rng)
    first, _ = examples.draw(lengths[0])

    def build() -> nn.Module:
        return nn.Sequential(
            layers.strided(len(first), CHANNELS, 1, 1),
            layers.Residual(CHANNELS, 1),
            *(layers.Residual(CHANNELS, 3, dilation) for dilation in DILATIONS),
            nn.Conv2d(CHANNELS, len(Rhythm), 1),
        )

    def loss_of_batch(model: nn.Module) -> Tensor:
        beats = lengths[rng.integers(len(lengths))]
        inputs, labels = zip(*(examples.draw(beats) for _ in range(layers.BATCH)), strict=True)
        return nn.functional.cross_entropy(
            model(layers.batch_of(inputs)).float()[:, :, 0],
            torch.from_numpy(np.stack(labels)),
            ignore_index=UNSCORED,
            label_smoothing=LABEL_SMOOTHING,
        )

    fitted = [layers.fit(build, loss_of_batch, steps, seed + n, tick) for n in range(members)]
    return layers.export(_Mean(fitted).eval() if members > 1 else fitted[0], first)


class _Mean(nn.Module):
    def __init__(self, members: list[nn.Module]) -> None:
        super().__init__()
        self.members = nn.ModuleList(members)

    def forward(self, rows: Tensor) -> Tensor:
        return torch.stack([member(rows) for member in self.members]).mean(0)
