"""Laying real beats on a timing, to make an ECG of which everything is known."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from afscreen.analysis.conditioning import FS
from afscreen.training import backgrounds
from afscreen.training.augment import Noise, log_uniform, some_lead, stretched
from afscreen.training.bank import BeatBank
from afscreen.training.examples import EARLY
from afscreen.training.hearts import QRS_END, Complex, Heart
from afscreen.training.timings import Origin, Timing
from afscreen_gateware.common.arrays import Floats

# Few of the hearts have a first-degree block, which is common in those who are screened, and which
# puts the P wave where it passes for a T wave. So this share gets up to this much more delay.
BLOCK_SHARE, LONGEST_BLOCK_S = 0.35, 0.2
# This share of the hearts gets another heart's P wave.
OTHER_P_SHARE = 0.3
# A beat is a mix of two whose intervals are this far apart, as logarithms.
_PACE_STEP = 0.2
# Room for the waves of the first and last beats.
_MARGIN = 2 * FS


@dataclass(frozen=True, eq=False)
class _Wave:
    """One lead of a wave. `tip` is the sample that is put at the beat's time."""

    mv: Floats
    tip: int

    @property
    def height_mv(self) -> float:
        return float(np.ptp(self.mv)) + 1e-6

    def sized(self, height_mv: float) -> "_Wave":
        return _Wave(self.mv * height_mv / self.height_mv, self.tip)

    def lay(self, ecg_mv: Floats, times_s: Floats, gains: Floats) -> None:
        starts = _MARGIN + np.rint(times_s * FS).astype(np.intp) - self.tip
        np.add.at(ecg_mv, starts[:, None] + np.arange(len(self.mv)), np.outer(gains, self.mv))


def lay(timing: Timing, heart: Heart, bank: BeatBank, noise: Noise, rng: Generator) -> Floats:
    """One lead at 250 Hz, from time zero until just after the last beat."""
    length = round((timing.times_s[-1] + 0.3) * FS)
    lead = some_lead(len(heart.p_waves_mv), rng)
    height_mv = _at_rate(heart.beat, lead, timing.rr_s).height_mv
    ecg_mv = np.zeros(length + 2 * _MARGIN)
    _lay_p_waves(ecg_mv, timing, heart, lead, bank, rng)
    _lay_complexes(ecg_mv, timing, heart, lead, bank, rng)
    between = backgrounds.skin_noise(length, bank, noise, rng)
    if timing.flutter_s:
        between += backgrounds.flutter_waves(length, timing.flutter_s, rng)
    if timing.in_af.any():
        in_af = np.interp(np.arange(length) / FS, timing.times_s, timing.in_af.astype(np.float64))
        between += in_af * backgrounds.fibrillatory_waves(length, bank, rng)
    return ecg_mv[_MARGIN:-_MARGIN] + between * height_mv


def _lay_p_waves(
    ecg_mv: Floats, timing: Timing, heart: Heart, lead: Floats, bank: BeatBank, rng: Generator
) -> None:
    def another(height_mv: float) -> _Wave:
        other = bank.heart(rng)
        return _p_wave(other, some_lead(len(other.p_waves_mv), rng), timing.rr_s).sized(height_mv)

    sinus = _p_wave(heart, lead, timing.rr_s)
    height_mv = sinus.height_mv * log_uniform(rng, 0.35, 1.5)
    sinus = another(height_mv) if rng.random() < OTHER_P_SHARE else sinus.sized(height_mv)
    block_s = rng.uniform(0, LONGEST_BLOCK_S) * min(timing.rr_s / 0.8, 1)
    block_s = block_s if rng.random() < BLOCK_SHARE else rng.uniform(-0.025, 0.02)
    count = len(timing.times_s)
    times_s = timing.times_s - timing.delays_s - block_s
    times_s += rng.normal(0, log_uniform(rng, 0.001, 0.007), count)
    gains = rng.normal(1, rng.uniform(0.03, 0.25), count)
    own = np.isin(timing.origins, [Origin.SINUS, Origin.BLOCKED])
    sinus.lay(ecg_mv, times_s[own], gains[own])
    foci = rng.integers(1, 4)
    chosen = rng.integers(foci, size=count)
    for focus in range(foci):
        own = (timing.origins == Origin.ATRIAL) & (chosen == focus)
        if own.any():
            early_s = rng.uniform(-0.03, 0.05) + rng.normal(0, 0.008, own.sum())
            another(height_mv * rng.uniform(0.4, 1.4)).lay(
                ecg_mv, times_s[own] - early_s, gains[own]
            )


def _lay_complexes(
    ecg_mv: Floats, timing: Timing, heart: Heart, lead: Floats, bank: BeatBank, rng: Generator
) -> None:
    timing = timing.conducted
    times_s, origins, count = timing.times_s, timing.origins, len(timing.times_s)
    height_mv = _at_rate(heart.beat, lead, timing.rr_s).height_mv
    breaths = np.sin(2 * np.pi * (rng.uniform(0.15, 0.4) * times_s + rng.random()))
    gains = np.exp(log_uniform(rng, 0.01, 0.15) * (breaths + rng.normal(0, 0.5, count)))

    def lay_with(wave: _Wave, weights: Floats) -> None:
        wave.lay(ecg_mv, times_s[weights != 0], (gains * weights)[weights != 0])

    def wide() -> _Wave:
        return _ventricular(bank, timing.rr_s, rng).sized(height_mv * log_uniform(rng, 0.55, 2.6))

    conducted = 1.0 * ~np.isin(origins, [Origin.VENTRICULAR, Origin.PACED])
    if (paced := origins == Origin.PACED).any():
        sinus = origins == Origin.SINUS
        fused = paced * (np.roll(sinus, 1) | np.roll(sinus, -1)) * rng.uniform(0, 0.7, count)
        lay_with(_with_spike(wide(), rng) if rng.random() < 0.5 else wide(), paced - fused)
        conducted += fused
    if (ventricular := origins == Origin.VENTRICULAR).any():
        foci = 1 if ventricular.all() else rng.choice([1, 2, 3], p=[0.55, 0.3, 0.15])
        chosen = rng.integers(foci, size=count) * (rng.random(count) < 0.6)
        for focus in range(foci):
            lay_with(wide(), ventricular * (chosen == focus) * rng.normal(1, 0.07, count))
    # The T wave follows the rate of the last few beats, and in part the last interval.
    log_rr = np.log(np.diff(times_s, prepend=times_s[0] - timing.rr_s))
    log_usual = ndimage.uniform_filter1d(log_rr, 9, mode="reflect")
    paces = log_usual + rng.uniform(0, 0.5) * (log_rr - log_usual)
    steps = np.arange(paces.min(), paces.max() + _PACE_STEP, _PACE_STEP)
    for step in steps:
        nearness = np.maximum(1 - np.abs(paces - step) / _PACE_STEP, 0)
        lay_with(_at_rate(heart.beat, lead, np.exp(step)), conducted * nearness)
    # Breathing turns the heart a little, which mixes in some of another lead.
    other = heart if len(lead) > 1 else bank.heart(rng)
    turned = _at_rate(other.beat, some_lead(len(other.p_waves_mv), rng), timing.rr_s)
    # So does an early beat that is conducted by another path.
    early = log_rr < log_usual + np.log(EARLY)
    aberration = rng.uniform(0.1, 0.5) * (rng.random() < 0.25) * early * rng.random(count)
    turn = log_uniform(rng, 0.01, 0.15) * breaths
    lay_with(turned.sized(height_mv), conducted * (turn + aberration))


def _at_rate(beat: Complex, lead: Floats, rr_s: float) -> _Wave:
    """The T wave comes sooner at a faster rate, about as Bazett's formula has it."""
    mv, end = lead @ beat.leads_mv, beat.tip + QRS_END
    factor = float(np.clip((rr_s / beat.rr_s) ** 0.55, 0.4, 1.15))
    return _Wave(np.append(mv[:end], stretched(mv[end:], factor)), beat.tip)


def _p_wave(heart: Heart, lead: Floats, rr_s: float) -> _Wave:
    mv = stretched(lead @ heart.p_waves_mv, min(rr_s / 0.7, 1) ** 0.3)
    return _Wave(mv, len(mv) + heart.beat.tip)


def _ventricular(bank: BeatBank, rr_s: float, rng: Generator) -> _Wave:
    """A real ventricular beat, or else another heart's beat, widened and with its T wave turned."""
    if bank.ventricular and rng.random() < 0.55:
        beat = bank.ventricular[rng.integers(len(bank.ventricular))].beat
        wave = _at_rate(beat, some_lead(len(beat.leads_mv), rng), rr_s)
        factor = log_uniform(rng, 0.85, 1.2)
        return _Wave(stretched(wave.mv, factor) * rng.choice([-1, 1]), round(wave.tip * factor))
    beat = bank.heart(rng).beat
    factor = rng.uniform(1, 1.3) if beat.wide else rng.uniform(1.5, 2.6)
    mv = some_lead(len(beat.leads_mv), rng) @ beat.leads_mv
    qrs = stretched(mv[: beat.tip + QRS_END + 6 * beat.wide], factor)
    qrs -= np.linspace(0, qrs[-1], len(qrs))
    t_wave = signal.windows.hann(round(rng.uniform(0.22, 0.36) * min(rr_s, 1) ** 0.4 * FS))
    mv = np.append(qrs, np.zeros(len(t_wave) - 8))
    mv[-len(t_wave) :] -= t_wave * np.sign(qrs.sum()) * np.ptp(qrs) * rng.uniform(0.12, 0.55)
    return _Wave(mv * rng.choice([-1, 1]), round(beat.tip * factor))


def _with_spike(paced: _Wave, rng: Generator) -> _Wave:
    mv = paced.mv.copy()
    mv[1:3] += np.ptp(mv) * rng.uniform(-1, 1)
    return _Wave(mv, paced.tip)
