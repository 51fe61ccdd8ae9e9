"""From any recorder's samples to the device's view of them, and on to a clean trace."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from afscreen.analysis.result import SCREEN_S
from afscreen.analysis.samples import block_rows
from afscreen_device.ecg.frontend import MV_PER_COUNT, SAMPLE_RATE_HZ
from afscreen_gateware.common.arrays import (
    Floats,
    Mask,
    bridged,
    convolved,
    mask_of,
    resampled,
    runs,
)

FS = SAMPLE_RATE_HZ
RAIL_MV = 1.5

# The amplifier passes no DC, so a median further from zero than this is a recorder's offset.
MAX_REST_MV = 0.25
# R-wave tips may touch the rail. A recorder whose usual 2 s would lose more than this share has
# a wider range than the device, and is scaled to fit.
MAX_USUAL_CLIPPED = 0.04
# The device's rails are a few counts either side of the nominal value.
NEAR_RAIL_MV = 1.47
# Longer than any QRS complex.
MIN_RAIL_S = 0.2
# Skin and amplifier noise move the lowest bit many times a second.
MIN_FLAT_S = 0.8
# A signal generator is flat between beats; lost contact does not repeat like that.
GENERATOR_FLATS = 6
LONGEST_BEAT_S = 2.5
LONGEST_WAVES_S = 1.2
# A gap this short can't hide a QRS complex.
MAX_BRIDGED_S = 0.03
# Filters and the amplifier settle for about this long on each side of a gap.
GAP_MARGIN_S = 0.08

# Smooths, and is more than 50 dB down at both 50 and 60 Hz. An IIR notch would ring after each QRS.
LOW_PASS = signal.firwin(55, 39, fs=FS)
_HIGH_PASS = signal.butter(3, 0.65, "highpass", fs=FS, output="sos")
_HIGH_PASS_AT_REST = signal.sosfilt_zi(_HIGH_PASS)


@dataclass(frozen=True, eq=False)
class Trace:
    """A signal at `FS`, ready for analysis.

    Attributes:
        clean_mv: Without baseline or mains, and zero where unusable.
        lost: Samples that never arrived.
        flat: Stretches in which the signal does not move.
        clipped: Samples at either rail.
        usable: False in and around long stretches of those three.
    """

    clean_mv: Floats
    lost: Mask
    flat: Mask
    clipped: Mask
    usable: Mask

    @property
    def duration_s(self) -> float:
        return len(self.clean_mv) / FS

    @property
    def usable_s(self) -> float:
        return np.count_nonzero(self.usable) / FS


def device_view(ecg_mv: Floats, fs: float) -> Floats:
    """The first 30 s as the handheld would have sampled them: 250 Hz, clipped and quantised."""
    ecg_mv = ecg_mv[: round(SCREEN_S * fs)]
    view = resampled(ecg_mv, fs, FS)[: SCREEN_S * FS]
    lost = np.isnan(view)
    if lost.all():
        return view
    if np.nanmax(np.abs(ecg_mv)) > RAIL_MV + MV_PER_COUNT:  # Not from the device, then.
        rest_mv = float(np.median(view[~lost]))
        view = _fitted_to_range(view - rest_mv if abs(rest_mv) > MAX_REST_MV else view, lost)
    return np.rint(np.clip(view, -RAIL_MV, RAIL_MV) / MV_PER_COUNT) * MV_PER_COUNT


def condition(view_mv: Floats) -> Trace:
    """Mark what can't be used in a device view, and filter the rest."""
    length = len(view_mv)
    lost = np.isnan(view_mv)
    clipped = np.abs(view_mv) >= NEAR_RAIL_MV
    flat = _flat(view_mv) & ~clipped
    gaps = _longer_than(lost, MAX_BRIDGED_S) | _longer_than(clipped, MIN_RAIL_S) | flat
    starts, stops = runs(gaps)
    margin = round(GAP_MARGIN_S * FS)
    unusable = mask_of(starts - margin, stops + margin, length)
    if length < FS:
        return Trace(np.zeros(length), lost, flat, clipped, ~unusable)
    # Mains comes out before the margins are bridged, so that no bridge starts on a crest of hum.
    smooth = convolved(bridged(view_mv, lost | gaps), LOW_PASS)
    unsettled = unusable.copy()
    unsettled[: margin // 2] = unsettled[-margin // 2 :] = True
    clean = _without_baseline(bridged(smooth, unsettled))
    clean[unusable] = 0
    return Trace(clean, lost, flat, clipped, ~unusable)


def _without_baseline(samples: Floats) -> Floats:
    """SciPy's `sosfiltfilt` with even padding, without solving for the filter's start each time."""
    padding = min(len(samples) - 1, 2 * FS)
    passed = np.concatenate([samples[padding:0:-1], samples, samples[-2 : -padding - 2 : -1]])
    for _ in range(2):
        passed = signal.sosfilt(_HIGH_PASS, passed, zi=_HIGH_PASS_AT_REST * passed[0])[0][::-1]
    return np.ascontiguousarray(passed[padding : padding + len(samples)])


def _fitted_to_range(view: Floats, lost: Mask) -> Floats:
    filled = bridged(view, lost)
    usual_clipped = np.median((np.abs(block_rows(filled, 2 * FS)) > RAIL_MV).mean(axis=1))
    if usual_clipped <= MAX_USUAL_CLIPPED or len(view) < FS:
        return view
    flat = _flat(view)
    level = _without_baseline(bridged(view, lost | flat))
    usual_peak_mv = np.median(np.abs(block_rows(level, 2 * FS)).max(axis=1))
    level *= RAIL_MV / max(float(usual_peak_mv), RAIL_MV)
    level[flat] = 0
    level[lost] = np.nan
    return level


def _flat(view_mv: Floats) -> Mask:
    starts, stops = runs(np.abs(np.diff(view_mv)) < MV_PER_COUNT / 2)
    lengths_s = (stops - starts) / FS
    flat = lengths_s >= MIN_FLAT_S
    between_beats = (lengths_s >= MIN_FLAT_S / 2) & (lengths_s < LONGEST_BEAT_S)
    waves_s = (starts[between_beats][1:] - stops[between_beats][:-1]) / FS
    if np.count_nonzero(waves_s < LONGEST_WAVES_S) >= GENERATOR_FLATS * len(view_mv) / (
        SCREEN_S * FS
    ):
        flat &= ~between_beats
    return mask_of(starts[flat], stops[flat] + 1, len(view_mv))


def _longer_than(mask: Mask, seconds: float) -> Mask:
    starts, stops = runs(mask)
    long = stops - starts > seconds * FS
    return mask_of(starts[long], stops[long], len(mask))
