"""ECGs with known beats, and labelled stretches with a known answer, for the risk index."""

import numpy as np

from afscreen.analysis.risk.result import PARAMETERS
from afscreen.training.risk.stretch import Group, Stretch

FS = 250
USUAL_VALUES = (0.3, 850, 40, 25, 1500, 250, 450, 2, 0.3, 1, 105, 78, 0.15, 0.5, 0.1, 0.1, 0.3)


def hump(time_s, start_s, length_s, height_mv):
    phase = np.clip((time_s - start_s) / length_s, 0, 1)
    return height_mv * np.sin(np.pi * phase).clip(0) ** 1.5


def plain_p(time_s):
    return hump(time_s, -0.2, 0.1, 0.1)


def drawn_ecg(rr_s, kinds="", p_wave=plain_p, fs=FS, noise_mv=0.004):
    """A beat ends each interval. Where `kinds` has V the beat is wide and has no P wave."""
    beats_s = np.cumsum(rr_s)
    ecg_mv = np.random.default_rng(0).normal(0, noise_mv, round((beats_s[-1] + 0.5) * fs))
    for beat_s, kind in zip(beats_s, kinds.ljust(len(rr_s)), strict=True):
        near = np.arange(max(round((beat_s - 0.45) * fs), 0), round((beat_s + 0.45) * fs))
        t = near / fs - beat_s
        if kind == "V":
            ecg_mv[near] += hump(t, -0.07, 0.14, 1.3) + hump(t, 0.1, 0.25, -0.4)
        else:
            qrs = hump(t, -0.025, 0.05, 1) + hump(t, 0.015, 0.04, -0.25)
            ecg_mv[near] += p_wave(t) + qrs + hump(t, 0.13, 0.2, 0.25)
    return ecg_mv


def sinus_rr_s(count=380, depth=0.02):
    beat = np.arange(count)
    jitter = np.random.default_rng(1).normal(0, 0.006, count)
    return 0.8 * (1 + depth * (np.sin(1.26 * beat) + np.sin(0.5 * beat)) + jitter)


def stretch(subject, group, labels_only=False, **factors):
    """Ten windows around the subject's own values; `factors` multiply the named parameters."""
    rng = np.random.default_rng(list(f"{subject}{group}".encode()))
    count = len(PARAMETERS)
    own = USUAL_VALUES * rng.lognormal(0, 0.2, count) * [factors.get(n, 1) for n in PARAMETERS]
    values = own * rng.lognormal(0, 0.03, (10, count))
    if labels_only:
        values[:, 10:15] = np.nan
    lead_s = 60.0 * np.arange(10)[::-1]
    name = f"{subject}{group}"
    return Stretch("made", subject, name, group, values, lead_s, rng.random(10), labels_only)


def cohort(size=8, prefix="", **factors):
    """Subjects before an onset, who differ by `factors`, and as many without AF."""
    before = [stretch(f"{prefix}p{n}", Group.BEFORE_ONSET, **factors) for n in range(size)]
    return before + [stretch(f"{prefix}n{n}", Group.NO_AF) for n in range(size)]
