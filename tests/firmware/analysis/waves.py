"""Plain ECGs whose beat times are known exactly."""

import numpy as np


def steady(bpm, seconds=30, seed=0):
    """Beat times with a little breathing in them."""
    rr_s = 60 / bpm
    beats = np.arange(0.45, seconds - 0.3, rr_s)
    jitter = np.random.default_rng(seed).normal(0, 0.002, len(beats))
    return beats + 0.012 * rr_s * np.sin(1.5 * beats) + jitter


def fibrillating(bpm=100, seconds=30, seed=0):
    rr_s = 60 / bpm * (0.55 + np.random.default_rng(seed).gamma(3.5, 0.45 / 3.5, 4 * seconds))
    beats = np.cumsum(rr_s)
    return beats[beats < seconds - 0.3]


def ecg(beats_s, fs=250, seconds=30, *, p_mv=0.1, t_mv=0.25, noise_mv=0.008, seed=0):
    t = np.arange(round(seconds * fs)) / fs
    signal = np.random.default_rng(seed).normal(0, noise_mv, len(t))
    for beat, rr_s in zip(beats_s, np.diff(beats_s, prepend=beats_s[0] - 0.8), strict=True):
        scale = min(rr_s, 1.2) ** 0.5
        near = slice(max(0, int((beat - 0.4) * fs)), int((beat + 0.7) * fs))
        for height, delay_s, width_s in (
            (p_mv, -0.16 * scale, 0.022),
            (-0.07, -0.026, 0.008),
            (0.9, 0, 0.011),
            (-0.18, 0.028, 0.009),
            (t_mv, 0.27 * scale, 0.045 * scale),
        ):
            signal[near] += height * np.exp(-0.5 * ((t[near] - beat - delay_s) / width_s) ** 2)
    return signal


def sinus_ecg(bpm=70, fs=250, seconds=30, **options):
    return ecg(steady(bpm, seconds), fs, seconds, **options)


def af_ecg(fs=250, seconds=30, seed=0):
    t = np.arange(round(seconds * fs)) / fs
    f_waves = 0.025 * np.sin(2 * np.pi * 6 * t + 2 * np.sin(1.3 * t))
    return ecg(fibrillating(seconds=seconds, seed=seed), fs, seconds, p_mv=0) + f_waves


def hum(hz, mv=0.3, fs=250, seconds=30):
    return mv * np.sin(2 * np.pi * hz * np.arange(round(seconds * fs)) / fs + 1)


def wide_beats(beats_s, fs=250, seconds=30):
    """Ventricular beats: 160 ms wide, with a T wave that points the other way. No noise."""
    since_s = np.arange(round(seconds * fs)) / fs - np.asarray(beats_s)[:, None]
    waves = ((-1.1, 0, 0.032), (0.25, -0.055, 0.018), (0.45, 0.19, 0.05))
    return sum(mv * np.exp(-0.5 * ((since_s - at) / sd) ** 2).sum(axis=0) for mv, at, sd in waves)


def flutter_ecg(waves_a_beat, fs=250, seconds=30):
    """A sawtooth at 280 a minute, with the given numbers of waves between the beats."""
    cycle_s = 60 / 280
    beats_s = 0.1 + cycle_s * np.cumsum(np.resize(waves_a_beat, 5 * seconds))
    phase = 2 * np.pi * np.arange(seconds * fs) / fs / cycle_s
    sawtooth = 0.08 * np.sin(phase) + 0.03 * np.sin(2 * phase)
    return ecg(beats_s[beats_s < seconds - 0.3], fs, seconds, p_mv=0, t_mv=0.12) + sawtooth


def pops(seed, noise_mv, fs=250, seconds=30):
    """A loose electrode on no heart: jumps that die away, about one a second."""
    rng, t = np.random.default_rng(seed), np.arange(seconds * fs) / fs
    signal = rng.normal(0, noise_mv, len(t))
    for start_s in rng.uniform(0, seconds, rng.integers(20, 50)):
        after = t >= start_s
        height_mv = rng.choice([-1, 1]) * rng.uniform(0.4, 1.4)
        signal[after] += height_mv * np.exp((start_s - t[after]) / rng.uniform(0.03, 0.3))
    return signal
