"""Laying real beats on a timing, to make an ECG of which everything is known."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import signal

from afscreen.analysis.conditioning import FS
from afscreen.training.augment import log_uniform, stretched
from afscreen.training.hearts import Complex, Heart
from afscreen.training.timings import TIMING_S, Atria, Origin, Timing
from afscreen_gateware.common.arrays import Floats

# Half of the ECGs are laid in the device's lead, which is the first of the twelve.
DEVICE_LEAD_SHARE = 0.5
# A change of rate leaves the QRS complex as it is, up to this long after its tip.
_QRS_END = round(0.07 * FS)
# Room for the waves of the first and last beats, and for a timing that was slowed.
_MARGIN = FS
_LENGTH = round(1.25 * TIMING_S * FS) + 3 * _MARGIN


@dataclass(frozen=True, eq=False)
class BeatBank:
    """Usual beats, and ventricular extra beats."""

    hearts: list[Heart]
    ventricular: list[Complex]

    def heart(self, rng: Generator) -> Heart:
        return self.hearts[rng.integers(len(self.hearts))]


@dataclass(frozen=True, eq=False)
class _Wave:
    """One lead of a wave. `tip` is the sample that is put at the beat's time."""

    mv: Floats
    tip: int

    def sized(self, height_mv: float) -> "_Wave":
        return _Wave(self.mv * height_mv / (np.ptp(self.mv) + 1e-6), self.tip)

    def add_to(self, ecg_mv: Floats, at: int, gain: float = 1) -> None:
        ecg_mv[at - self.tip : at - self.tip + len(self.mv)] += gain * self.mv


def lay(timing: Timing, heart: Heart, bank: BeatBank, rng: Generator) -> Floats:
    """One lead at 250 Hz, without noise, from time zero until just after the last beat."""
    leads = len(heart.p_waves_mv)
    lead = 0 if rng.random() < DEVICE_LEAD_SHARE else int(rng.integers(leads))
    usual = _at_rate(heart.beat, lead, timing.rr_s)
    height_mv = float(np.ptp(usual.mv))
    # Breathing turns the heart a little, which mixes in some of another lead.
    turned = _at_rate(heart.beat, int(rng.integers(leads)), timing.rr_s).sized(height_mv)
    turn = log_uniform(rng, 0.01, 0.15)
    sinus_p = _p_wave(heart, lead, usual.tip, timing.rr_s, log_uniform(rng, 0.35, 1.6))
    atrial_ps = [
        _p_wave(bank.heart(rng), int(rng.integers(leads)), usual.tip, timing.rr_s, 1).sized(
            np.ptp(sinus_p.mv) * rng.uniform(0.4, 1.4)
        )
        for _ in range(rng.integers(1, 4))
    ]
    wide = [
        _ventricular(bank, lead, timing.rr_s, rng).sized(height_mv * log_uniform(rng, 0.55, 2.6))
        for _ in range(1 + rng.choice([1, 2, 3], p=[0.55, 0.3, 0.15]))
    ]
    paced = wide.pop()
    paced = _with_spike(paced, rng) if rng.random() < 0.5 else paced
    favourite = 1.0 if (timing.origins == Origin.VENTRICULAR).all() else 0.4
    aberration = rng.uniform(0.1, 0.45) if rng.random() < 0.2 else 0.0
    breaths = np.sin(2 * np.pi * (rng.uniform(0.15, 0.4) * timing.times_s + rng.random()))
    gains = np.exp(log_uniform(rng, 0.01, 0.15) * (breaths + rng.normal(0, 0.5, len(breaths))))
    early = np.diff(timing.times_s, prepend=-np.inf) < 0.75 * timing.rr_s

    ecg_mv = np.zeros(_LENGTH)
    origins = timing.origins.tolist()
    for index, (origin, time_s, gain) in enumerate(
        zip(origins, timing.times_s.tolist(), gains, strict=True)
    ):
        at = _MARGIN + round(time_s * FS)
        if origin in (Origin.SINUS, Origin.BLOCKED):
            sinus_p.add_to(ecg_mv, at + rng.integers(-1, 2), rng.normal(1, 0.12))
        elif origin == Origin.ATRIAL:
            atrial_ps[rng.integers(len(atrial_ps))].add_to(ecg_mv, at + rng.integers(-4, 5))
        if origin == Origin.VENTRICULAR:
            focus = 0 if rng.random() < favourite else rng.integers(len(wide))
            wide[focus].add_to(ecg_mv, at, gain * rng.normal(1, 0.07))
        elif origin == Origin.PACED:
            fusion = rng.uniform(0, 0.7) * (Origin.SINUS in origins[index - 1 : index + 2])
            paced.add_to(ecg_mv, at, gain * (1 - fusion))
            usual.add_to(ecg_mv, at, gain * fusion)
        elif origin != Origin.BLOCKED:
            usual.add_to(ecg_mv, at, gain)
            turned.add_to(
                ecg_mv, at, turn * breaths[index] + early[index] * aberration * rng.random()
            )
    ecg_mv = ecg_mv[_MARGIN : _MARGIN + round((timing.times_s[-1] + 0.3) * FS)]
    if timing.atria is Atria.FIBRILLATE:
        ecg_mv += _fibrillatory_waves(len(ecg_mv), rng) * height_mv * log_uniform(rng, 0.003, 0.05)
    elif timing.atria is Atria.FLUTTER:
        waves = periodic_waves(np.arange(len(ecg_mv)) / FS / timing.cycle_s, rng)
        ecg_mv += waves * height_mv * log_uniform(rng, 0.012, 0.09)
    return ecg_mv


def periodic_waves(cycles: Floats, rng: Generator) -> Floats:
    """A wave of a random shape with a standard deviation of 1, given the cycles gone by."""
    falls = rng.uniform(0.15, 0.65)
    waves = sum(falls**n * np.sin(2 * np.pi * ((n + 1) * cycles + rng.random())) for n in range(4))
    return np.asarray(waves / np.std(waves))


def wandering_cycles(length: int, hz: float, wander: float, rng: Generator) -> Floats:
    """The cycles gone by at each sample, at a frequency that strays by the share `wander`."""
    return np.cumsum(hz * np.exp(wander * drift(length, 0.25, rng))) / FS


def drift(length: int, every_s: float, rng: Generator) -> Floats:
    """Straight lines between random values with a standard deviation of 1."""
    knots = np.arange(0, length + every_s * FS, every_s * FS)
    return np.asarray(np.interp(np.arange(length), knots, rng.standard_normal(len(knots))))


def _fibrillatory_waves(length: int, rng: Generator) -> Floats:
    cycles = wandering_cycles(length, rng.uniform(4.8, 8.5), rng.uniform(0.1, 0.3), rng)
    return np.asarray(periodic_waves(cycles, rng) * np.exp(0.45 * drift(length, 0.4, rng)))


def _at_rate(beat: Complex, lead: int, rr_s: float) -> _Wave:
    """The T wave comes sooner at a faster rate, about as Bazett's formula has it."""
    mv, end = beat.leads_mv[lead], beat.tip + _QRS_END
    factor = float(np.clip((rr_s / beat.rr_s) ** 0.55, 0.4, 1.15))
    return _Wave(np.append(mv[:end], stretched(mv[end:], factor)), beat.tip)


def _p_wave(heart: Heart, lead: int, before_tip: int, rr_s: float, gain: float) -> _Wave:
    mv = stretched(heart.p_waves_mv[lead], min(rr_s / 0.7, 1) ** 0.3) * gain
    return _Wave(mv, len(mv) + before_tip)


def _ventricular(bank: BeatBank, lead: int, rr_s: float, rng: Generator) -> _Wave:
    """A real ventricular beat, or else another heart's beat, widened and with its T wave turned."""
    lead = lead if rng.random() < 0.5 else int(rng.integers(len(bank.hearts[0].p_waves_mv)))
    if bank.ventricular and rng.random() < 0.65:
        wave = _at_rate(bank.ventricular[rng.integers(len(bank.ventricular))], lead, rr_s)
        factor = log_uniform(rng, 0.85, 1.2)
        return _Wave(stretched(wave.mv, factor) * rng.choice([-1, 1]), round(wave.tip * factor))
    beat = bank.heart(rng).beat
    factor = rng.uniform(1, 1.3) if beat.wide else rng.uniform(1.5, 2.6)
    qrs = stretched(beat.leads_mv[lead, : beat.tip + _QRS_END + 6 * beat.wide], factor)
    qrs -= np.linspace(0, qrs[-1], len(qrs))
    t_wave = signal.windows.hann(round(rng.uniform(0.22, 0.36) * min(rr_s, 1) ** 0.4 * FS))
    mv = np.append(qrs, np.zeros(len(t_wave) - 8))
    mv[-len(t_wave) :] -= t_wave * np.sign(qrs.sum()) * np.ptp(qrs) * rng.uniform(0.12, 0.55)
    return _Wave(mv * rng.choice([-1, 1]), round(beat.tip * factor))


def _with_spike(paced: _Wave, rng: Generator) -> _Wave:
    mv = paced.mv.copy()
    mv[1:3] += np.ptp(mv) * rng.uniform(-1, 1)
    return _Wave(mv, paced.tip)
