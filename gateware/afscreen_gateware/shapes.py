"""The shapes of single beats for the synthetic electrode.

They are curves chosen to look like recordings, not models of a cell.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from afscreen_gateware.common.arrays import Floats

#: A beat's curve lies between these times from its upstroke.
FIRST_MS, LAST_MS = -80, 600

_DIP_ENDS_MS = -2


class Curve(Protocol):
    def curve(self, time_ms: Floats, triangle: float, cycle_ms: float) -> Floats:
        """One beat, with its steepest point at time 0, a baseline of 0 and a plateau of about 1."""


@dataclass(frozen=True)
class Shape:
    """A family of beats. Heights are shares of the plateau."""

    length_ms: float = 310  #: To full repolarisation at 75 bpm. A triangle is 35% shorter.
    restitution: float = 0.2  #: The length follows the cycle to this power.
    rise_ms: float = 4.4  #: The upstroke, from 10% to 90%.
    spike: float = 0.2  #: Overshoot at the upstroke,
    spike_ms: float = 5  #: and its time constant.
    notch: float = 0  #: Depth of a notch before the dome. Above 1, it falls below the baseline.
    notch_ms: float = 30  #: When the notch is deepest,
    recovery_ms: float = 25  #: and the time constant of the rise from there to the dome.
    dip: float = 0  #: Depth of a sharp dip just before the upstroke,
    dip_ms: float = 10  #: and its width.
    foot: float = 0  #: Height of a slow foot that leads into the upstroke.

    def curve(self, time_ms: Floats, triangle: float, cycle_ms: float) -> Floats:
        length_ms = self.length_ms * (1 - 11 / 31 * triangle) * (cycle_ms / 800) ** self.restitution
        phase = np.clip(time_ms / min(length_ms, 0.8 * cycle_ms), 0, 1)
        hill = 1 - 0.12 * np.clip(1 - phase / 0.28, 0, 1) ** 2
        rounded = hill * np.cos(np.pi / 2 * np.clip((phase - 0.28) / 0.72, 0, 1) ** 1.4) ** 2
        straight = 1.1 * (1 - phase) ** 1.3
        body = (1 - triangle) * rounded + triangle * straight
        body += self.spike * np.exp(-np.maximum(time_ms, 0) / self.spike_ms)
        if self.notch:
            width_ms = np.where(time_ms < self.notch_ms, 0.45 * self.notch_ms, self.recovery_ms)
            body *= 1 - self.notch * np.exp(-(((time_ms - self.notch_ms) / width_ms) ** 2))
        upstroke = (1 + np.tanh(2.2 * time_ms / self.rise_ms)) / 2
        curve: Floats = upstroke * body
        if self.dip:
            within = np.clip((_DIP_ENDS_MS - time_ms) / self.dip_ms, 0, 1)
            curve -= self.dip * np.sin(np.pi * within)
        if self.foot:
            curve += self.foot * np.exp(np.minimum(time_ms, 0) / 15) * (1 - upstroke)
        return curve
