"""The ways in which a handheld spoils an ECG. Signals here are at the device's 250 Hz."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import signal

from afscreen.analysis.conditioning import FS, RAIL_MV, condition
from afscreen.analysis.samples import block_rows, median
from afscreen_gateware.common.arrays import Floats

# The AD8232 board's band, two poles at each end, with its parts' tolerances.
_FRONT_ENDS = [
    np.vstack(
        [
            signal.butter(2, low, "highpass", fs=FS, output="sos"),
            signal.butter(2, high, fs=FS, output="sos"),
        ]
    )
    for low, high in ((0.4, 44), (0.5, 41), (0.65, 37))
]


@dataclass(frozen=True, eq=False)
class Noise:
    """Recordings of real noise. With none, filtered white noise stands in."""

    recordings: tuple[Floats, ...] = ()

    def draw(self, length: int, rng: Generator) -> Floats:
        """A stretch with a standard deviation of 1."""
        if self.recordings and rng.random() < 0.75:
            recording = self.recordings[rng.integers(len(self.recordings))]
            noise = recording.take(rng.integers(len(recording)) + np.arange(length), mode="wrap")
        else:
            pole = rng.choice([0, 0.6, 0.9, 0.99])
            noise = signal.lfilter([1], [1, -pole], rng.standard_normal(length))
        return np.asarray((noise - noise.mean()) / (noise.std() + 1e-9) * rng.choice([-1, 1]))


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def some_lead(leads: int, rng: Generator) -> Floats:
    """Weights that make one lead of an ECG's leads. Of twelve, the device's is the first, and
    any mix of the first two is what it would see of a heart that lay at another angle."""
    weights, choice = np.zeros(leads), rng.random()
    if leads > 2 and choice < 0.65:
        angle = rng.normal(0, 0.3) if choice < 0.35 else rng.uniform(0, np.pi)
        weights[:2] = np.cos(angle) - np.sin(angle) / 3**0.5, 2 * np.sin(angle) / 3**0.5
    else:
        weights[rng.integers(leads)] = rng.uniform(-0.6, 0.6) * (leads > 1)
        weights[rng.integers(leads)] = 1
    return weights


def usual_height_mv(ecg_mv: Floats) -> float:
    return float(median(np.ptp(block_rows(np.nan_to_num(ecg_mv), 2 * FS), axis=1))) + 1e-6


def stretched(ecg_mv: Floats, factor: float) -> Floats:
    positions = np.arange(0, len(ecg_mv) - 1, 1 / factor)
    return np.asarray(np.interp(positions, np.arange(len(ecg_mv)), ecg_mv))


def with_waves(ecg_mv: Floats, at_s: Floats, width_s: float, height_mv: float) -> Floats:
    """Add a bell-shaped wave at each time."""
    bell = height_mv * np.exp(-0.5 * (np.arange(-FS, FS + 1) / (width_s * FS)) ** 2)
    padded = np.pad(ecg_mv, FS)
    for centre in np.rint(at_s * FS).astype(int):
        if 0 <= centre < len(ecg_mv):
            padded[centre : centre + len(bell)] += bell
    return padded[FS:-FS]


def with_tall_t_waves(ecg_mv: Floats, beats_s: Floats, rng: Generator) -> Floats:
    scale = min(float(np.median(np.diff(beats_s))), 1.2) ** 0.5 if len(beats_s) > 1 else 1
    height_mv = usual_height_mv(ecg_mv) * rng.uniform(0.3, 1.4) * rng.choice([-1, 1])
    delay_s = rng.uniform(0.22, 0.36) * scale
    return with_waves(ecg_mv, beats_s + delay_s, rng.uniform(0.028, 0.06), height_mv)


def spoiled(ecg_mv: Floats, noise: Noise, severity: float, rng: Generator) -> Floats:
    """A random mix of noise, inversion, gain, the front end, hum and gaps.

    `severity` is the most noise, as a share of the QRS height; bursts are four times as strong.
    """
    length = len(ecg_mv)
    t = np.arange(length) / FS
    out = np.nan_to_num(ecg_mv - np.nanmedian(ecg_mv)) / usual_height_mv(ecg_mv)
    if rng.random() < 0.6:
        out += noise.draw(length, rng) * severity * log_uniform(rng, 0.1, 1)
    if rng.random() < 0.35:
        burst = np.exp(-(((t - rng.uniform(0, t[-1])) / rng.uniform(0.15, 1.2)) ** 4))
        out += noise.draw(length, rng) * burst * severity * rng.uniform(1, 4)
    if rng.random() < 0.25:
        out += rng.uniform(0, 1) * np.sin(2 * np.pi * rng.uniform(0.1, 0.5) * t + rng.uniform(0, 7))
    out *= log_uniform(rng, 0.15, 2) * rng.choice([-1, 1])
    if rng.random() < 0.5:
        out = signal.sosfilt(_FRONT_ENDS[rng.integers(len(_FRONT_ENDS))], out)
    if rng.random() < 0.15:
        out += rng.uniform(0, 0.4) * np.sin(
            2 * np.pi * rng.choice([50, 60]) * t + rng.uniform(0, 7)
        )
    return out


def drowned(ecg_mv: Floats, noise: Noise, rng: Generator) -> Floats:
    """The same heart, under noise whose peaks are as high as its QRS complexes all the way."""
    length = len(ecg_mv)
    noise_mv = condition(0.1 * (noise.draw(length, rng) + noise.draw(length, rng))).clean_mv
    height = usual_height_mv(ecg_mv) / usual_height_mv(noise_mv)
    return ecg_mv + noise_mv * height * rng.uniform(1.3, 2.5)


def pop(length: int, rise_s: float, fall_s: float) -> Floats:
    """The jump or spike of a dry electrode that moves, from its start."""
    t = np.arange(length) / FS
    return np.asarray(np.exp(-t / fall_s) * -np.expm1(-t / rise_s))


def with_pops(ecg_mv: Floats, rng: Generator) -> Floats:
    out = ecg_mv.copy()
    height_mv = usual_height_mv(ecg_mv)
    for start in rng.integers(0, len(out), rng.integers(1, 4)):
        fall_s = log_uniform(rng, 0.004, 1)
        shape = pop(len(out) - start, log_uniform(rng, 0.002, 0.05), fall_s)
        out[start:] += shape * height_mv * log_uniform(rng, 0.3, 4) * rng.choice([-1, 1])
    return out


def with_gap(ecg_mv: Floats, rng: Generator) -> tuple[Floats, slice]:
    """Up to 3 s lost, flat or at a rail, and where."""
    start = int(rng.integers(len(ecg_mv)))
    gap = slice(start, start + int(rng.uniform(0.9, 3) * FS))
    out = ecg_mv.copy()
    out[gap] = rng.choice([np.nan, 0, out[start], RAIL_MV, -RAIL_MV])
    return out, gap
