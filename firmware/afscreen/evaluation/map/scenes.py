"""Seeded ward scenes: 14 healthy minutes with one kind of trouble, and then a triangulation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import wfdb
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, lfilter

from afscreen.map.alarms import RaisedAlarm
from afscreen.records.alarms import AlarmCause
from afscreen_gateware.common.arrays import Floats, resampled
from afscreen_gateware.electrode import Phase, trace
from afscreen_gateware.registers import SAMPLE_RATE_HZ
from afscreen_gateware.shapes import Curve

HEALTHY_S = 14 * 60
#: The beat takes three minutes to turn triangular, and the alarm must come within four.
RAMP_S = 3 * 60
DEADLINE_S = 4 * 60
LENGTH_S = HEALTHY_S + DEADLINE_S

_WANDER = 0.05  # RMS of the real baseline wander that every scene has.


@dataclass(frozen=True, eq=False)
class Noise:
    """nstdb's recordings at 500 Hz, each with an RMS of 1."""

    wander: Floats
    motion: Floats
    muscle: Floats

    @classmethod
    def read(cls, nstdb: Path, channel: int) -> Self:
        def one(name: str) -> Floats:
            record = wfdb.rdrecord(str(nstdb / name), channels=[channel])
            noise = resampled(record.p_signal[:, 0], record.fs, SAMPLE_RATE_HZ)
            noise -= noise.mean()
            return noise / float(noise.std())

        return cls(one("bw"), one("em"), one("ma"))


@dataclass(frozen=True, eq=False)
class Stage:
    """What a scene is made of. Each kind of trouble is a method that gives the trace."""

    heart: Curve
    cycles_ms: Floats
    noise: Noise
    seed: int

    def _play(self, *changes: Mapping[str, Any], **throughout: Any) -> Floats:
        """The healthy time is shared among `changes`, and the last of them lasts to the end."""
        changes = changes or ({},)
        settled = {k: v[1] if isinstance(v, tuple) else v for k, v in changes[-1].items()}
        phases = [Phase(HEALTHY_S / len(changes), **change) for change in changes]
        phases.append(Phase(RAMP_S, triangle=(0, 1), **settled))
        phases.append(Phase(DEADLINE_S - RAMP_S, triangle=1, **settled))
        beats_s, start_s = np.cumsum(self.cycles_ms) / 1000, 0.0
        for i, phase in enumerate(phases):
            paced = "bpm" in changes[min(i, len(changes) - 1)]
            cycles = () if paced else np.roll(self.cycles_ms, -np.searchsorted(beats_s, start_s))
            phases[i] = replace(phase, shape=self.heart, cycles_ms=list(cycles), **throughout)
            start_s += phase.seconds
        return trace(phases, self.seed) + _WANDER * self._excerpt(self.noise.wander)

    def _excerpt(self, noise: Floats) -> Floats:
        count = LENGTH_S * SAMPLE_RATE_HZ
        return noise[np.random.default_rng(self.seed).integers(len(noise) - count) :][:count]

    def _ramp(self, start_s: float, stop_s: float) -> Floats:
        time_s = np.arange(LENGTH_S * SAMPLE_RATE_HZ) / SAMPLE_RATE_HZ
        return np.clip((time_s - start_s) / (stop_s - start_s), 0, 1)

    def sinus_rhythm(self) -> Floats:
        return self._play(variation=0.15)

    def pacing(self) -> Floats:
        """With a polarisation tail of 30%, until it is turned off."""
        return self._play(
            {"bpm": 90, "jitter": 0, "spikes": 1.5, "tail": (-1) ** self.seed * 0.3}, {}
        )

    def motion(self) -> Floats:
        return self._play() + 0.1 * self._excerpt(self.noise.motion)

    def muscle(self) -> Floats:
        return self._play() + 0.05 * self._excerpt(self.noise.muscle)

    def far_field(self) -> Floats:
        delays_ms = np.random.default_rng(self.seed).permutation([110, 170, 260]).tolist()
        drifts = [{"far_field_ms": (delays_ms[i - 1], delays_ms[i])} for i in range(3)]
        return self._play(*drifts, far_field=(-1) ** self.seed * 0.2)

    def slow_upstroke(self) -> Floats:
        sharp, share = self._play(noise=0), self._ramp(180, 480)
        slow = uniform_filter1d(sharp, 30 * SAMPLE_RATE_HZ // 1000)
        hiss = np.random.default_rng(self.seed).normal(0, 0.01, len(sharp))
        blend: Floats = (1 - share) * sharp + share * slow + hiss
        return blend

    def rate_rises(self) -> Floats:
        return self._play({"bpm": 70}, {"bpm": (70, 110)}, {"bpm": 110}, jitter=0.02)

    def rate_falls(self) -> Floats:
        return self._play({"bpm": 100}, {"bpm": (100, 60)}, {"bpm": 60}, jitter=0.02)

    def fading(self) -> Floats:
        return self._play({}, {"gain": (1, 0.2)}, {"gain": 0.2}, noise=0.02)

    def hum(self) -> Floats:
        return self._play(hum=0.2, mains_hz=(49.9, 60.1)[self.seed % 2])

    def inverted(self) -> Floats:
        return -self._play()

    def coupled(self) -> Floats:
        coupled: Floats = lfilter(*butter(1, 0.5, "high", fs=SAMPLE_RATE_HZ), self._play())
        return coupled


@dataclass(frozen=True)
class Outcome:
    """What a scene's alarms amount to."""

    false: list[AlarmCause]  #: Every clinical alarm but those of the triangulation.
    technical: list[AlarmCause]
    delay_s: float | None  #: From the start of the triangulation to its alarm, if that came.

    @classmethod
    def of(cls, alarms: Sequence[RaisedAlarm]) -> Self:
        true = [a for a in alarms if a.cause is AlarmCause.MORPHOLOGY and a.time_s >= HEALTHY_S]
        return cls(
            [alarm.cause for alarm in alarms if alarm.cause.clinical and alarm not in true],
            [alarm.cause for alarm in alarms if not alarm.cause.clinical],
            true[0].time_s - HEALTHY_S if true else None,
        )


SCENES: dict[str, Callable[[Stage], Floats]] = {
    scene.__name__.replace("_", " "): scene
    for scene in (
        Stage.sinus_rhythm,
        Stage.pacing,
        Stage.motion,
        Stage.muscle,
        Stage.far_field,
        Stage.slow_upstroke,
        Stage.rate_rises,
        Stage.rate_falls,
        Stage.fading,
        Stage.hum,
        Stage.inverted,
        Stage.coupled,
    )
}
