"""What lies between the beats of a laid strip: noise, and fibrillatory or flutter waves.

Each is given as a share of the QRS complex's height.
"""

import numpy as np
from numpy.random import Generator

from afscreen.analysis.conditioning import FS
from afscreen.training.augment import Noise, log_uniform, some_lead, stretched
from afscreen.training.bank import BeatBank
from afscreen.training.hearts import Background
from afscreen_gateware.common.arrays import Floats

# The rest are made up.
REAL_SHARE = 0.7
# In a lead that hardly sees the QRS complex, a real background is held down to this.
MAX_SPREAD = 0.12


def skin_noise(length: int, bank: BeatBank, noise: Noise, rng: Generator) -> Floats:
    floor = log_uniform(rng, 0.001, 0.01) * rng.standard_normal(length)
    if bank.quiet and rng.random() < REAL_SHARE:
        return floor / 2 + _real(length, bank.quiet, rng) * log_uniform(rng, 0.6, 1.6)
    return floor + noise.draw(length, rng) * log_uniform(rng, 0.002, 0.02)


def fibrillatory_waves(length: int, bank: BeatBank, rng: Generator) -> Floats:
    if bank.fibrillating and rng.random() < REAL_SHARE:
        return _real(length, bank.fibrillating, rng) * log_uniform(rng, 0.5, 1.3)
    cycles = wandering_cycles(length, rng.uniform(4.5, 8.5), rng.uniform(0.08, 0.3), rng)
    waves = periodic_waves(cycles, rng) * np.exp(0.45 * drift(length, 0.4, rng))
    return np.asarray(waves * log_uniform(rng, 0.003, 0.06))


def flutter_waves(length: int, cycle_s: float, rng: Generator) -> Floats:
    return periodic_waves(np.arange(length) / FS / cycle_s, rng) * log_uniform(rng, 0.012, 0.09)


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


def _real(length: int, backgrounds: list[Background], rng: Generator) -> Floats:
    """One patient's, played forwards and backwards for as long as it is needed."""
    chosen = backgrounds[rng.integers(len(backgrounds))]
    lead = some_lead(len(chosen.leads_mv), rng)
    waves = stretched(lead @ chosen.leads_mv, log_uniform(rng, 0.85, 1.18))
    waves /= max(float(np.ptp(lead @ chosen.qrs_mv)), float(waves.std()) / MAX_SPREAD)
    loop = np.append(waves, -waves[::-1])
    return loop.take(rng.integers(len(loop)) + np.arange(length), mode="wrap")
