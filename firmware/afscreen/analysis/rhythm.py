"""What the beat times alone say: rate, irregular beats and the pattern of intervals."""

from dataclasses import dataclass

import numpy as np

from afscreen.analysis.samples import median
from afscreen_gateware.common.arrays import Floats, Indices, Mask

# Fewer intervals than this give no rate to trust.
MIN_INTERVALS = 4
# An interval this far from the usual one is marked on the strip; the paper's value.
IRREGULAR_DEVIATION = 0.17
# A beat this much earlier than both of its neighbours' intervals is premature.
PREMATURE_RATIO = 0.85


@dataclass(frozen=True, eq=False)
class Rhythm:
    """Beat times, and which intervals between them were watched from end to end."""

    beats_s: Floats
    whole: Mask

    @classmethod
    def of(cls, beats: Indices, usable: Mask, fs: float) -> "Rhythm":
        unusable_before = np.cumsum(~usable)[beats]
        return cls(beats / fs, np.diff(unusable_before) == 0)

    @property
    def rr_s(self) -> Floats:
        return np.diff(self.beats_s)[self.whole]

    @property
    def heart_rate_bpm(self) -> float | None:
        rr_s = self.rr_s
        return 60 / float(rr_s.mean()) if len(rr_s) >= MIN_INTERVALS else None

    @property
    def irregular(self) -> Mask:
        """Judged by the median interval, which a missed or an extra beat doesn't move."""
        usual_s = float(median(self.rr_s)) if self.whole.any() else 0.0
        return self.irregular_beats(usual_s, IRREGULAR_DEVIATION)

    def irregular_beats(self, usual_s: float, deviation: float) -> Mask:
        """For each beat, whether the interval that it ends is further than this from the usual."""
        irregular = np.zeros(len(self.beats_s), dtype=np.bool_)
        irregular[1:] = self.whole & (np.abs(np.diff(self.beats_s) - usual_s) > deviation * usual_s)
        return irregular

    def share_of_intervals(self, beats: Mask) -> float:
        return int(beats.sum()) / max(int(self.whole.sum()), 1)


def premature(rr_s: Floats) -> Mask:
    """For each interval, whether it ends in an early beat that is followed by a longer wait."""
    early = np.zeros(len(rr_s), dtype=np.bool_)
    early[1:-1] = rr_s[1:-1] < PREMATURE_RATIO * np.minimum(rr_s[:-2], rr_s[2:])
    return early


def interval_features(rr_s: Floats) -> dict[str, float]:
    """Numbers that tell the randomness of AF from breathing and from patterns of extra beats.

    Needs at least `MIN_INTERVALS` intervals.
    """
    usual = float(median(rr_s))
    rr = rr_s / usual
    step = np.abs(np.diff(rr))
    early = premature(rr_s)
    features = {
        "rr_median_s": usual,
        "rr_mean_s": rr_s.mean(),
        "rr_min_s": rr_s.min(),
        "rr_max_s": rr_s.max(),
        "rr_sd": rr.std(),
        "rr_rmssd": np.sqrt(np.mean(step**2)),
        "rr_smoothness": np.sqrt(np.mean(step**2)) / (rr.std() + 0.005),
        "rr_skew": np.mean((rr - rr.mean()) ** 3) / (rr.std() + 0.005) ** 3,
        "rr_over_50ms": np.mean(step * usual > 0.05),
        "rr_turns": np.mean(np.diff(rr)[1:] * np.diff(rr)[:-1] < 0),
        "premature_count": early.sum(),
        "premature_share": early.mean(),
        "rr_worst_drop": np.min(rr[1:] / rr[:-1]),
        "rr_worst_rise": np.max(rr[1:] / rr[:-1]),
        "rr_worst_dip": np.min(rr[1:-1] / np.minimum(rr[:-2], rr[2:])),
        "rr_fastest_run_s": np.convolve(rr_s, np.ones(4) / 4, "valid").min(),
        "rr_slowest_run_s": np.convolve(rr_s, np.ones(4) / 4, "valid").max(),
    }
    features |= quantiles("rr", rr, (0, 10, 25, 75, 90, 100))
    features |= quantiles("rr_step", step, (10, 25, 50, 75, 90, 100))
    features |= quantiles("rr_bend", np.abs(np.diff(rr, 2)), (25, 50))
    for percent in (3, 8, 17):
        features[f"rr_within_{percent}"] = np.mean(np.abs(rr - 1) < percent / 100)
    features |= _repetition(rr)
    return {name: float(value) for name, value in features.items()}


def quantiles(name: str, values: Floats, percents: tuple[int, ...]) -> dict[str, float]:
    ordered = np.sort(values)
    places = [percent / 100 * (len(ordered) - 1) for percent in percents]
    found = np.interp(places, np.arange(len(ordered)), ordered)
    return {f"{name}_p{p}": float(value) for p, value in zip(percents, found, strict=True)}


def _repetition(rr: Floats) -> dict[str, float]:
    """Bigeminy and its kin are irregular but repeat themselves; AF does not."""
    centred = rr - rr.mean()
    features = {}
    lag_steps = []
    for lag in (1, 2, 3):
        features[f"rr_correlation_{lag}"] = (
            centred[lag:] @ centred[:-lag] / (centred @ centred + 1e-4)
        )
        lag_steps.append(median(np.abs(rr[lag:] - rr[:-lag])))
    features["rr_best_lag_step"] = min(lag_steps)
    apart = np.abs(rr[:, None] - rr)
    np.fill_diagonal(apart, np.inf)
    pairs_apart = np.maximum(apart[:-1, :-1], apart[1:, 1:])
    for percent in (3, 6):
        alike = np.count_nonzero(apart[:-1, :-1] < percent / 100)
        pairs_alike = np.count_nonzero(pairs_apart < percent / 100)
        features[f"rr_entropy_{percent}"] = np.log((alike + 1) / (pairs_alike + 1))
        features[f"rr_alike_{percent}"] = alike / pairs_apart.size
    features |= quantiles("rr_pair_distance", pairs_apart.min(axis=1), (25, 50, 75))
    return features
