"""Finding R waves with a small convolutional network that sees 1.4 s on each side of a beat."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, signal

from afscreen.analysis.network import SHIPPED, Network, load_network
from afscreen.analysis.samples import block_rows, checked, snippets
from afscreen_gateware.common.arrays import Floats, Indices, bridged

DETECTOR_FS = 100
SAMPLES_PER_FRAME = 4
# The heart can't beat again sooner: 300 bpm.
REFRACTORY_S = 0.2
# Below zero, as the network learnt on strips with far more false peaks than a recording has. This
# is where F1 is best over both leads of mitdb's training patients.
MIN_LOG_ODDS = -1.0
# Under two counts of the device's converter there is nothing to find.
MIN_PEAK_MV = 0.008
# Long recordings are scaled and searched piece by piece, with context on each side.
PIECE_S = 60
CONTEXT_S = 3
# How far the tip of the R wave may be from where the network puts the beat.
TIP_S = 0.05
# A moving mean over this long follows the baseline and the T wave, but not the QRS complex.
BASELINE_S = 0.25


def detect_beats(ecg_mv: ArrayLike, fs: float) -> Indices:
    """The sample index of each R wave, rising. Polarity, gain and offset don't matter.

    NaN marks a missing sample. Time and memory grow in step with the length.
    """
    return find_beats(*checked(ecg_mv, fs), shipped_detector())


@cache
def shipped_detector() -> Network:
    return load_network(SHIPPED / "beats.onnx")


def find_beats(ecg_mv: Floats, fs: float, detector: Network) -> Indices:
    if len(ecg_mv) < fs / 2:
        return np.empty(0, dtype=np.intp)
    piece, context = round(PIECE_S * fs), round(CONTEXT_S * fs)
    found = []
    for start in range(0, len(ecg_mv), piece):
        first = max(start - context, 0)
        beats = first + _beats_of_piece(ecg_mv[first : start + piece + context], fs, detector)
        # A beat on the seam may be put a sample apart by the two pieces, so both report it.
        found.append(beats[(beats >= start - TIP_S * fs) & (beats < start + piece + TIP_S * fs)])
    beats = np.sort(np.concatenate(found))
    return beats[np.diff(beats, prepend=-len(ecg_mv)) > 2 * TIP_S * fs]


def without_mains(ecg_mv: Floats, fs: float) -> Floats:
    """Means over one cycle of 50 Hz and one of 60 Hz: also the guard against aliasing."""
    smooth = bridged(ecg_mv, np.isnan(ecg_mv))
    # A mean over an even length lags by half a sample; the second such mean leads instead.
    lengths = round(fs / 50), round(fs / 60)
    smooth = ndimage.uniform_filter1d(smooth, lengths[0])
    return np.asarray(ndimage.uniform_filter1d(smooth, lengths[1], origin=lengths[1] % 2 - 1))


def detector_input(smooth_mv: Floats, fs: float) -> Floats:
    """The signal at 100 Hz, level, upright and scaled so that a usual QRS complex is about 1."""
    positions = np.arange(0, len(smooth_mv) - 1, fs / DETECTOR_FS)
    before = positions.astype(np.intp)
    slow = smooth_mv[before] + (positions - before) * (smooth_mv[before + 1] - smooth_mv[before])
    slow -= ndimage.uniform_filter1d(slow, round(BASELINE_S * DETECTOR_FS))
    peaks_mv = np.sort(block_rows(np.abs(slow), 2 * DETECTOR_FS).max(axis=1))
    peaks_mv = peaks_mv[peaks_mv > MIN_PEAK_MV]
    if not len(peaks_mv):
        return np.zeros((1, len(slow)))
    scaled: Floats = np.arcsinh(slow * (2 / peaks_mv[(len(peaks_mv) - 1) // 2]))
    return (scaled if scaled @ np.square(scaled) >= 0 else -scaled)[None, :]


def _beats_of_piece(ecg_mv: Floats, fs: float, detector: Network) -> Indices:
    smooth = without_mains(ecg_mv, fs)
    scaled = detector_input(smooth, fs)
    if not scaled.any():
        return np.empty(0, dtype=np.intp)
    log_odds = np.concatenate([[-np.inf], detector(scaled)[0], [-np.inf]])
    frame_s = SAMPLES_PER_FRAME / DETECTOR_FS
    frames, _ = signal.find_peaks(log_odds, MIN_LOG_ODDS, distance=round(REFRACTORY_S / frame_s))
    beats = _tips(smooth, np.rint((frames - 0.5) * frame_s * fs).astype(np.intp), fs)
    # A wave that is still rising at the last sample has its tip after the end.
    return beats[~np.isnan(ecg_mv[beats]) & (beats < len(ecg_mv) - 1)]


def _tips(smooth_mv: Floats, beats: Indices, fs: float) -> Indices:
    """Move each beat to its highest point, or to its lowest where that is the plainer tip."""
    offsets = np.arange(-round(TIP_S * fs), round(TIP_S * fs) + 1)
    rows = snippets(smooth_mv, beats, offsets)
    level = (rows[:, 0] + rows[:, -1]) / 2
    up, down = rows.max(axis=1) - level, level - rows.min(axis=1)
    # Where R and S are about equal, all beats take the same one, or the intervals would jitter.
    bias = 2 if np.count_nonzero(up >= down) * 2 >= len(beats) else 0.5
    tips = np.where(bias * up >= down, rows.argmax(axis=1), rows.argmin(axis=1))
    return np.asarray(np.clip(beats + offsets[tips], 0, len(smooth_mv) - 1), dtype=np.intp)
