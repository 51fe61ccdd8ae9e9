"""What the waveform says: P waves, fibrillatory waves, beat shape, odd beats and noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import signal

from afscreen.analysis.conditioning import FS, Trace
from afscreen.analysis.rhythm import quantiles
from afscreen.analysis.samples import block_rows, median, snippets
from afscreen_gateware.common.arrays import Floats, Indices, convolved

TINY = 1e-9


def span(start_ms: int, stop_ms: int) -> Indices:
    """The offsets, in samples, of a stretch around a beat."""
    return np.arange(start_ms * FS // 1000, stop_ms * FS // 1000)


QRS = span(-60, 80)
P_WAVE = span(-280, -60)
T_WAVE = span(100, 400)
BEAT = span(-300, 460)
# The waves of the atria are slow; this keeps them and drops most muscle noise.
_ATRIAL_TAPS = signal.firwin(31, 16, fs=FS)
# Beats that match the usual one at least this well are of its kind.
SAME_SHAPE = 0.8


@dataclass(frozen=True, eq=False)
class BeatShapes:
    """The beats of a trace, turned so that the QRS points up and aligned on the usual beat."""

    upright_mv: Floats
    beats: Indices

    @classmethod
    def of(cls, trace: Trace, beats: Indices) -> "BeatShapes":
        usual = median(snippets(trace.clean_mv, beats, QRS))
        upright = trace.clean_mv if usual.max() >= -usual.min() else -trace.clean_mv
        usual = usual if upright is trace.clean_mv else -usual
        return cls(upright, aligned(upright, beats, usual))

    @cached_property
    def complexes(self) -> Floats:
        return snippets(self.upright_mv, self.beats, QRS)

    @cached_property
    def qrs_mv(self) -> float:
        return float(median(np.ptp(self.complexes, axis=1))) + TINY

    @cached_property
    def likeness(self) -> Floats:
        """Each QRS complex's correlation with the usual one."""
        return unit_rows(self.complexes) @ unit_rows(median(self.complexes))

    @cached_property
    def twin_likeness(self) -> Floats:
        """Each beat's correlation with the one most like it. Ectopic beats have twins."""
        rows = unit_rows(snippets(self.upright_mv, self.beats, span(-120, 240)))
        pairs = rows @ rows.T
        np.fill_diagonal(pairs, -1)
        return np.asarray(pairs.max(axis=1))

    @cached_property
    def usual_beat_mv(self) -> Floats:
        return median(snippets(self.upright_mv, self.beats, BEAT))

    @cached_property
    def repeated_mv(self) -> Floats:
        """The trace as it would be if each beat were the usual one and there were no noise."""
        length = len(self.upright_mv)
        rr = np.diff(self.beats)
        handovers = np.maximum.accumulate(self.beats[1:] - np.minimum(-BEAT[0], 2 * rr // 5))
        owned = np.diff(np.concatenate([[0], handovers, [length]]))
        since = np.arange(length) - np.repeat(self.beats, owned)
        return np.asarray(self.usual_beat_mv.take(since - BEAT[0], mode="clip"))

    @cached_property
    def atrial_mv(self) -> Floats:
        return convolved(self.upright_mv, _ATRIAL_TAPS)

    @cached_property
    def p_waves(self) -> Floats:
        """The stretch before each QRS complex, less its slope."""
        return _detrended(snippets(self.atrial_mv, self.beats, P_WAVE))

    @cached_property
    def p_likeness(self) -> Floats:
        """Each P wave's correlation with the mean of the others: near zero when there are none."""
        rows = unit_rows(self.p_waves)
        return np.asarray(np.sum(rows * unit_rows(rows.sum(axis=0) - rows), axis=1))


def aligned(upright_mv: Floats, beats: Indices, usual_qrs: Floats) -> Indices:
    """Each beat, moved by up to 40 ms to where it best matches the usual QRS complex."""
    shifts = span(-40, 44)
    wide = snippets(upright_mv, beats, np.arange(QRS[0] + shifts[0], QRS[-1] + shifts[-1] + 1))
    windows = np.lib.stride_tricks.sliding_window_view(wide, len(QRS), axis=1)
    fits = windows @ (usual_qrs - usual_qrs.mean())
    return np.asarray(np.clip(beats + shifts[fits.argmax(axis=1)], 0, len(upright_mv) - 1))


def unit_rows(rows: Floats) -> Floats:
    """Each row without its mean and of length 1, so that products of rows are correlations."""
    centred = rows - rows.sum(axis=-1, keepdims=True) / rows.shape[-1]
    return np.asarray(centred / (np.sqrt(np.square(centred).sum(axis=-1, keepdims=True)) + TINY))


def shape_features(trace: Trace, shapes: BeatShapes) -> dict[str, float]:
    """Features of the waveform. All are blind to gain and to polarity."""
    features = _usual_beat(shapes) | _p_waves(shapes) | _odd_beats(shapes)
    features |= _between_beats(trace, shapes) | _noise(trace, shapes)
    return {name: float(value) for name, value in features.items()}


def _detrended(rows: Floats) -> Floats:
    ramp = unit_rows(np.arange(rows.shape[1], dtype=np.float64))
    return np.asarray(rows - rows.mean(axis=1, keepdims=True) - np.outer(rows @ ramp, ramp))


def _usual_beat(shapes: BeatShapes) -> dict[str, float]:
    beat = shapes.usual_beat_mv / shapes.qrs_mv
    slope = np.abs(np.gradient(beat))[span(-120, 140) - BEAT[0]]
    qrs, t_wave = beat[QRS - BEAT[0]], beat[T_WAVE - BEAT[0]]
    features = {
        "qrs_slope": slope.max(),
        "qrs_travel": slope.sum(),
        "qrs_area": np.abs(qrs).sum(),
        "qrs_depth": qrs.min(),
        "t_height": t_wave.max(),
        "t_depth": t_wave.min(),
        "t_time": np.abs(t_wave).argmax(),
    }
    for percent in (12, 25, 50):
        features[f"qrs_width_{percent}"] = np.ptp(
            np.flatnonzero(slope >= slope.max() * percent / 100)
        )
    for ms in (-280, -240, -200, -160, -120, -80, -52, -28, 28, 52, 80, 120, 180, 240, 320):
        features[f"beat_at_{ms}"] = beat[ms * FS // 1000 - BEAT[0]]
    return features


def _p_waves(shapes: BeatShapes) -> dict[str, float]:
    usual = median(shapes.p_waves)
    scatter = median(np.abs(shapes.p_waves - usual).ravel()) + TINY
    # After a long interval the last T wave is over, so what remains is atrial.
    rr = np.diff(shapes.beats)
    late = 1 + np.flatnonzero(rr >= median(rr))
    close = _detrended(snippets(shapes.atrial_mv, shapes.beats[late], span(-220, -72)))
    close_usual = median(close)
    return quantiles("p_likeness", shapes.p_likeness, (10, 25, 50, 75)) | {
        "p_height": np.ptp(usual) / shapes.qrs_mv,
        "p_clarity": np.ptp(usual) / scatter,
        "p_time": usual[5:-3].argmax(),
        "p_balance": (usual.max() + usual.min()) / (np.ptp(usual) + TINY),
        "p_jitter": np.mean(np.abs(shapes.p_waves.argmax(axis=1) - usual.argmax()) > 4),
        "p_late_likeness": median(shapes.p_likeness[late]),
        "p_late_height": np.ptp(close_usual) / shapes.qrs_mv,
        "p_late_bump": close_usual[4:-4].max() / shapes.qrs_mv,
        "p_late_clarity": np.ptp(close_usual)
        / (median(np.abs(close - close_usual).ravel()) + TINY),
    }


def _odd_beats(shapes: BeatShapes) -> dict[str, float]:
    heights = np.ptp(shapes.complexes, axis=1) / shapes.qrs_mv
    odd = shapes.likeness < SAME_SHAPE
    rr = np.diff(shapes.beats) / max(float(median(np.diff(shapes.beats))), 1)
    # The beat that is earliest against its neighbours: a true extra beat, or noise in between?
    earliest = int(np.argmin(rr[:-1] - rr[1:]))
    # Intervals among clean beats of the usual shape, which neither noise nor ectopy disturbs.
    trusted = shapes.likeness > min(0.9, float(median(shapes.likeness)))
    both = trusted[1:] & trusted[:-1]
    steps = np.abs(np.diff(rr))[both[1:] & both[:-1]]
    features = {
        "odd_share": odd.mean(),
        "odd_with_twin": np.count_nonzero(odd & (shapes.twin_likeness > 0.92)),
        "odd_early": np.count_nonzero(odd[1:-1] & (rr[:-1] < 0.9) & (rr[1:] > 1.03)),
        "usual_early": np.count_nonzero(both[:-1] & (rr[:-1] < 0.85) & (rr[1:] > 0.98)),
        "earliest_likeness": shapes.likeness[earliest + 1],
        "earliest_p_likeness": shapes.p_likeness[earliest + 1],
        "earliest_height": heights[earliest + 1],
        "earliest_rr": rr[earliest],
        "earliest_pause": rr[earliest] + rr[earliest + 1],
    }
    features |= quantiles("likeness", shapes.likeness, (0, 10, 25, 50))
    features |= quantiles("twin_likeness", shapes.twin_likeness, (0, 10, 50))
    features |= quantiles("height", heights, (0, 10, 90, 100))
    features |= quantiles("trusted_rr", rr[both] if both.any() else rr, (0, 100))
    features |= quantiles("trusted_step", steps if len(steps) else np.ones(1), (25, 50, 75, 100))
    return features


def _between_beats(trace: Trace, shapes: BeatShapes) -> dict[str, float]:
    """The spectrum of what is left when the usual beat is taken away: f waves lie at 4 to 9 Hz."""
    rest = (shapes.upright_mv - shapes.repeated_mv) * trace.usable / shapes.qrs_mv
    rest.put(shapes.beats[:, None] + QRS, 0, mode="clip")
    blocks = block_rows(rest, 2 * FS)
    spectra = np.abs(np.fft.rfft(blocks * np.hanning(blocks.shape[1]), 2 * FS)) ** 2
    power = median(spectra) + TINY  # Two bins to the hertz.
    features = {
        f"rest_{low}_{high}_hz": np.log(power[2 * low : 2 * high].sum())
        for low, high in ((1, 4), (4, 9), (9, 15), (15, 35))
    }
    features["f_wave_share"] = power[8:18].sum() / power[2:70].sum()
    features["f_wave_peak"] = power[8:20].max() / power[6:26].mean()
    features["f_wave_bin"] = power[7:20].argmax()
    return features | quantiles("rest", blocks.std(axis=1), (10, 50, 75, 100))


def _noise(trace: Trace, shapes: BeatShapes) -> dict[str, float]:
    usable = trace.clean_mv[trace.usable]
    slope = np.diff(usable)
    peaks = np.ptp(block_rows(usable, 2 * FS), axis=1) / shapes.qrs_mv
    return quantiles("block_peak", peaks, (10, 50, 75, 100)) | {
        "kurtosis": _kurtosis(usable),
        "slope_kurtosis": _kurtosis(slope),
        "slope_floor": float(median(np.abs(slope))) / shapes.qrs_mv,
    }


def _kurtosis(values: Floats) -> float:
    return float(np.mean(np.square(values**2)) / (np.mean(values**2) ** 2 + TINY**2))
