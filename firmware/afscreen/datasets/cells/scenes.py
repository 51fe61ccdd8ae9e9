"""How the cell is paced in each scene, and how it changes."""

from dataclasses import dataclass

import numpy as np

from afscreen_gateware.common.arrays import Floats

FIRST_STIMULUS_MS = 202.0
# The scatter of a healthy cycle length.
JITTER_MS = 8.0
SEED = 1


@dataclass(frozen=True, eq=False)
class Scene:
    """One entry a beat.

    Attributes:
        cycles_ms: From each stimulus to the next.
        ical_scale: Multiplies the L-type calcium conductance.
        af_level: From 0, a healthy cell, to 1, one remodelled by long AF.
    """

    cycles_ms: Floats
    ical_scale: Floats
    af_level: Floats

    @property
    def stimuli_ms(self) -> Floats:
        return FIRST_STIMULUS_MS + np.append(0, np.cumsum(self.cycles_ms[:-1]))


def scenes() -> dict[str, Scene]:
    """They draw from one random stream, so their order is part of the data."""
    rng = np.random.default_rng(SEED)

    def paced(
        mean_ms: Floats,
        jitter_ms: Floats | float = JITTER_MS,
        ical_scale: Floats | float = 1.0,
        af_level: Floats | float = 0.0,
    ) -> Scene:
        cycles_ms = np.round(mean_ms + jitter_ms * rng.normal(size=len(mean_ms)), 1)
        return Scene(*np.broadcast_arrays(cycles_ms, ical_scale, af_level))

    growing_ms = np.append(np.full(100, JITTER_MS), np.linspace(10, 200, 400))
    # Ten seconds at each rate, from 250 to 600 a minute.
    fast_ms = np.concatenate([np.full(10_000 // ms, ms) for ms in (240, 200, 150, 120, 100)])
    return {
        "normal": paced(np.full(300, 800.0)),
        "af_remodel": paced(np.full(2000, 800.0), af_level=_ramp(0, 1, 200, 1600)),
        "ical_ramp": paced(np.full(2000, 800.0), ical_scale=_ramp(1, 0.3, 200, 1600)),
        "irregular": paced(np.full(500, 800.0), growing_ms),
        "rate_slowing": paced(_ramp(600, 900, 100, 300)),
        "fast": paced(fast_ms.astype(np.float64), 0.0, af_level=1.0),
    }


def _ramp(first: float, last: float, steady_beats: int, ramp_beats: int) -> Floats:
    return np.pad(np.linspace(first, last, ramp_beats), steady_beats, mode="edge")
