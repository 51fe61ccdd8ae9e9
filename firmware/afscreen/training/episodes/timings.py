"""Beat times with no waveform: a day's labels, or a made-up rhythm that could pass for AF."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from afscreen.analysis.episodes.model import Rhythm
from afscreen.evaluation.annotations import Annotations
from afscreen.evaluation.episodes.report import MAX_LABELLED_RR_S
from afscreen.training.augment import log_uniform
from afscreen.training.episodes.strips import Labels, labels_at, ventricular_beats
from afscreen_gateware.common.arrays import Floats, Mask

# No two beats can be told apart when they are closer than this.
MIN_RR_S = 0.22


@dataclass(frozen=True, eq=False)
class Timing:
    """For each beat, the interval that it ends, its rhythm, and whether it is ventricular."""

    rr_s: Floats
    labels: Labels
    ventricular: Mask

    @classmethod
    def of(cls, labels: Annotations) -> "Timing":
        rr_s = np.diff(labels.beats_s, prepend=np.nan)
        rr_s[(rr_s > MAX_LABELLED_RR_S) | (rr_s < MIN_RR_S)] = np.nan
        return cls(rr_s, labels_at(labels, labels.beats_s), ventricular_beats(labels))

    def part(self, start: int, count: int) -> "Timing":
        beats = slice(start, start + count)
        return Timing(self.rr_s[beats], self.labels[beats], self.ventricular[beats])


# The intervals of one event, and how many of the first of them end in a ventricular beat.
_Event = tuple[list[float], int]
_Kind = Callable[[float, Generator], Callable[[], _Event]]


def made_up(count: int, rng: Generator) -> Timing:
    """Sinus rhythm with breathing and, as a rule, with one or two kinds of disturbance."""
    sinus_s = log_uniform(rng, 0.5, 1.3)
    kinds: list[_Kind] = [_atrial_beats, _ventricular_beats, _sick_sinus, _dropped_beats]
    chosen = rng.choice(len(kinds), rng.choice(3, p=[0.15, 0.65, 0.2]), p=[0.35, 0.35, 0.2, 0.1])
    events = [kinds[index](sinus_s, rng) for index in chosen]
    often = rng.uniform(0.1, 0.7) if events else 0
    depth = log_uniform(rng, 0.003, 0.04 if events else 0.18 * sinus_s)
    breath_beats, phase = rng.uniform(3.5, 9), 0.0
    rr_s: list[float] = []
    ventricular: list[bool] = []
    while len(rr_s) < count:
        if rng.random() < often:
            intervals_s, wide = events[rng.integers(len(events))]()
        else:
            phase += 2 * np.pi / breath_beats * rng.uniform(0.7, 1.3)
            intervals_s, wide = [sinus_s * (1 + depth * (np.sin(phase) + rng.normal(0, 0.3)))], 0
        rr_s += intervals_s
        ventricular += [number < wide for number in range(len(intervals_s))]
    labels = np.full(count, Rhythm.NOT_AF.value)
    return Timing(np.maximum(rr_s[:count], MIN_RR_S), labels, np.array(ventricular[:count]))


def _atrial_beats(sinus_s: float, rng: Generator) -> Callable[[], _Event]:
    """One early beat or a short run, which resets the sinus node."""
    coupling, spread = rng.uniform(0.5, 0.8), log_uniform(rng, 0.02, 0.13)
    pause, stops = rng.uniform(1, 1.3), rng.uniform(0.5, 1)
    return lambda: (
        [
            *(sinus_s * coupling * rng.lognormal(0, spread, rng.geometric(stops))),
            sinus_s * pause * rng.lognormal(0, 0.04),
        ],
        0,
    )


def _ventricular_beats(sinus_s: float, rng: Generator) -> Callable[[], _Event]:
    """Beats from several places, alone or in runs, while the sinus node keeps its own time."""
    couplings, stops = rng.uniform(0.5, 0.92, rng.integers(1, 5)), rng.uniform(0.45, 1)

    def event() -> _Event:
        count = int(rng.geometric(stops))
        early_s = sinus_s * rng.choice(couplings, count) * rng.lognormal(0, 0.05, count)
        next_sinus_s = np.ceil(early_s.sum() / sinus_s + 0.7) * sinus_s
        return [*early_s, (next_sinus_s - early_s.sum()) * rng.lognormal(0, 0.03)], count

    return event


def _sick_sinus(sinus_s: float, rng: Generator) -> Callable[[], _Event]:
    """A few beats at a steady rate, and then a pause of any length."""
    pause, spread = rng.uniform(1.5, 3.2), log_uniform(rng, 0.02, 0.25)
    return lambda: (
        [
            sinus_s * pause * rng.lognormal(0, spread),
            *(sinus_s * rng.lognormal(0, 0.035, rng.integers(1, 4))),
        ],
        0,
    )


def _dropped_beats(sinus_s: float, rng: Generator) -> Callable[[], _Event]:
    """Second-degree block: conduction slows by less at each beat, until one beat fails."""
    slowing_s = rng.uniform(0, 0.13)

    def event() -> _Event:
        delays_s = slowing_s / 2 ** np.arange(rng.integers(1, 5))
        return [*(sinus_s + delays_s), 2 * sinus_s - delays_s.sum()], 0

    return event
