"""The analogue path: gain, band, noise, range and mains."""

import math
from functools import lru_cache

import numpy as np

from afscreen import screen
from afscreen.analysis.conditioning import (
    FS,
    MAX_REST_MV,
    NEAR_RAIL_MV,
    RAIL_MV,
    condition,
    device_view,
)
from afscreen.analysis.result import Reason, Verdict
from afscreen.hil.bench import Bench, Part
from afscreen.hil.checks.check import check, iec
from afscreen.hil.checks.traces import trace
from afscreen.hil.results import Limit, Measurement, Plot, Series
from afscreen.hil.stimuli import sine, triangle
from afscreen.hil.tones import find_tone
from afscreen.records.capture import Capture
from afscreen_device.ecg.frontend import MV_PER_COUNT
from afscreen_gateware.common.arrays import Floats

_TONE_MV = 2.0
_REFERENCE_HZ = 5
_BAND_HZ = (0.67, 1, 2, 5, 10, 20, 40)
_MAINS_HZ = (50, 60)
_COMMON_MV = 1000.0
#: Two cycles of the slowest tone.
_TONE_S = 3
#: A tone under a hundredth of a count can't be told from none.
_FLOOR_MV = MV_PER_COUNT / 100

_GAIN = Limit("%", iec("104"), low=90, high=110)
_RESPONSE = Limit("%", iec("108"), low=70, high=140)
_NOISE_UV = 50
_SEEN_AS_CLIPPED = "What the analysis takes for a rail"


@lru_cache(maxsize=len(_BAND_HZ))
def _tone(bench: Bench, frequency_hz: float) -> Capture:
    return bench.ecg.measure(sine(frequency_hz, _TONE_MV), _TONE_S)


def _size_mv(capture: Capture, frequency_hz: float) -> float:
    return float(
        np.maximum(find_tone(capture.ecg_mv, frequency_hz, capture.fs).peak_to_peak, _FLOOR_MV)
    )


@lru_cache(maxsize=1)
def _silence(bench: Bench) -> Capture:
    return bench.ecg.measure(None, 10)


@lru_cache(maxsize=1)
def _overload(bench: Bench) -> Capture:
    return bench.ecg.measure(triangle(2, 6), 10)


def _present(capture: Capture) -> Floats:
    """The samples that came with both leads on; a lone NaN if none did."""
    ecg_mv = capture.ecg_mv[np.isfinite(capture.ecg_mv)]
    return ecg_mv if ecg_mv.size else np.array([np.nan])


@check(Part.ECG, _GAIN)
def gain(bench: Bench) -> Measurement:
    """The size of a 5 Hz, 2 mV p-p sine, against what was played."""
    capture = _tone(bench, _REFERENCE_HZ)
    size_mv = _size_mv(capture, _REFERENCE_HZ)
    plot = trace(capture, 1, tuple(_TONE_MV / 2 * share for share in (-1.1, -0.9, 0.9, 1.1)))
    detail = f"{size_mv:.3f} mV p-p, on a supply measured at {bench.ecg.link.supply_v:.2f} V."
    return Measurement(100 * size_mv / _TONE_MV, detail, plot)


@check(Part.ECG, _RESPONSE)
def frequency_response(bench: Bench) -> Measurement:
    """The size of 2 mV p-p sines from 0.67 to 40 Hz, against that at 5 Hz. The worst counts."""
    sizes_mv = np.array([_size_mv(_tone(bench, hz), hz) for hz in _BAND_HZ])
    percent = 100 * sizes_mv / sizes_mv[_BAND_HZ.index(_REFERENCE_HZ)]
    outside = [index for index, each in enumerate(percent) if not _RESPONSE.admits(each)]
    worst = max(outside or range(len(percent)), key=lambda index: abs(percent[index] - 100))
    series = Series(_BAND_HZ, percent, marked=True)
    limits = _RESPONSE.low, _RESPONSE.high
    plot = Plot("Frequency (Hz)", "Against 5 Hz (%)", (series,), limits, log_x=True)
    return Measurement(percent[worst], f"The worst is at {_BAND_HZ[worst]:g} Hz.", plot)


@check(Part.ECG, Limit("µV p-p", iec(), high=_NOISE_UV))
def noise(bench: Bench) -> Measurement:
    """The whole swing over 10 s with the generator off, mains included."""
    capture = _silence(bench)
    ecg_mv = _present(capture)
    rest_mv, half_mv = float(ecg_mv.mean()), _NOISE_UV / 2000
    plot = trace(capture, 10, (rest_mv - half_mv, rest_mv + half_mv))
    return Measurement(1000 * np.ptp(ecg_mv), f"{1000 * ecg_mv.std():.1f} µV RMS.", plot)


@check(Part.ECG, Limit("mV", "The analysis's allowance", low=-MAX_REST_MV, high=MAX_REST_MV))
def baseline(bench: Bench) -> Measurement:
    """The resting level with the generator off."""
    return Measurement(float(_present(_silence(bench)).mean()))


@check(Part.ECG, Limit("mV p-p", "The board's 3 mV range, within 10 %", low=2.7, high=3.3))
def clipping(bench: Bench) -> Measurement:
    """The span between the rails, under a 2 Hz, 6 mV p-p triangle."""
    capture = _overload(bench)
    ecg_mv = _present(capture)
    detail = f"The rails are at {ecg_mv.min():.2f} and {ecg_mv.max():.2f} mV."
    return Measurement(np.ptp(ecg_mv), detail, trace(capture, 2))


@check(Part.ECG, Limit("mV", _SEEN_AS_CLIPPED, low=NEAR_RAIL_MV, high=RAIL_MV))
def clipping_upper(bench: Bench) -> Measurement:
    """The level of the upper rail, under a 2 Hz, 6 mV p-p triangle."""
    return Measurement(_present(_overload(bench)).max())


@check(Part.ECG, Limit("mV", _SEEN_AS_CLIPPED, low=-RAIL_MV, high=-NEAR_RAIL_MV))
def clipping_lower(bench: Bench) -> Measurement:
    """The level of the lower rail, under a 2 Hz, 6 mV p-p triangle."""
    return Measurement(_present(_overload(bench)).min())


@check(Part.ECG, Limit("wrong", "A clipped signal must get no verdict", high=0))
def clipping_verdict(bench: Bench) -> Measurement:
    """The screen of a 2 Hz, 6 mV p-p triangle must be unreadable, for clipping."""
    capture = _overload(bench)
    result = screen(capture.ecg_mv, capture.fs)
    right = result.verdict is Verdict.UNREADABLE and Reason.CLIPPING in result.reasons
    return Measurement(not right, f"It was {result.verdict}: {', '.join(result.reasons)}.")


@check(Part.ECG, Limit("dB", "Leaves 2 mV of hum below the noise limit", low=40))
def mains_rejection(bench: Bench) -> Measurement:
    """What the board and the analysis's filter take off 2 mV p-p between the electrodes, at 50
    and 60 Hz. The worse counts.
    """
    left_mv, series = [], []
    for hz in _MAINS_HZ:
        capture = bench.ecg.measure(sine(hz, _TONE_MV), 6)
        cleaned = condition(device_view(capture.ecg_mv, capture.fs))
        # What can't be used is zeroed, and must not pass for rejected hum. The ends are unsettled.
        clean_mv = np.where(cleaned.usable, cleaned.clean_mv, np.nan)[FS:-FS]
        left_mv.append(find_tone(clean_mv, hz, FS).peak_to_peak)
        series.append(_spectrum(capture.ecg_mv, capture.fs, f"{hz} Hz, read"))
        series.append(_spectrum(clean_mv, FS, f"{hz} Hz, filtered"))
    plot = Plot("Frequency (Hz)", "dB against 2 mV", tuple(series))
    return _rejection(_TONE_MV, left_mv, plot)


@check(Part.ECG, Limit("dB", iec(), low=60))
def common_mode_rejection(bench: Bench) -> Measurement:
    """What the board takes off 1 V p-p on both electrodes at once, at 50 and 60 Hz, beyond what
    it takes off the same frequency between them. The worse counts.
    """
    left_mv = []
    for hz in _MAINS_HZ:
        common = bench.ecg.measure_common_mode(sine(hz, _COMMON_MV), _TONE_S)
        left_mv.append(_size_mv(common, hz) * _TONE_MV / _size_mv(_tone(bench, hz), hz))
    return _rejection(_COMMON_MV, left_mv, None)


def _rejection(played_mv: float, left_mv: list[float], plot: Plot | None) -> Measurement:
    decibels = 20 * np.log10(played_mv / np.maximum(left_mv, _FLOOR_MV))
    each = (f"{db:.0f} dB at {hz} Hz" for db, hz in zip(decibels, _MAINS_HZ, strict=True))
    detail = f"{', '.join(each)}." if math.isfinite(decibels.min()) else "No signal came through."
    return Measurement(decibels.min(), detail, plot)


def _spectrum(ecg_mv: Floats, fs: float, label: str) -> Series:
    window = np.hanning(len(ecg_mv))
    size_mv = 4 * np.abs(np.fft.rfft(np.nan_to_num(ecg_mv) * window)) / window.sum()
    frequency_hz = np.fft.rfftfreq(len(ecg_mv), 1 / fs)
    shown = (frequency_hz > 40) & (frequency_hz < 70)
    decibels = 20 * np.log10(np.maximum(size_mv, _FLOOR_MV) / _TONE_MV)
    return Series(frequency_hz[shown], decibels[shown], label)
