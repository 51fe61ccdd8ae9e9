"""The scale and the response of the SparkFun AD8232 board, read by a 5 V, 10-bit converter.

These are the nominal values. `supply` corrects them for a board whose 5 V is not exact.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

SAMPLE_RATE_HZ = 250
#: The count that stands for a lost sample.
GAP = -1

ADC_REFERENCE_MV = 5000
ADC_STEPS = 1024
PIN_MV_PER_COUNT = ADC_REFERENCE_MV / ADC_STEPS
GAIN = 1100
MV_PER_COUNT = PIN_MV_PER_COUNT / GAIN

#: The amplifier runs on 3.3 V and rests at half of that, so it never reaches count 1023.
REST_COUNTS = 338
LOW_RAIL_COUNTS = 0
HIGH_RAIL_COUNTS = 675

HIGH_PASS_HZ = 0.5
LOW_PASS_HZ = 41.1
LOW_PASS_Q = 0.77


def counts_to_mv(counts: ArrayLike) -> NDArray[np.float64]:
    """Millivolts at the skin, with NaN for each lost sample."""
    values = np.asarray(counts, dtype=np.float64)
    return np.where(values == GAP, np.nan, (values - REST_COUNTS) * MV_PER_COUNT)


def mv_to_pin_mv(ecg_mv: ArrayLike) -> NDArray[np.float64]:
    """The amplifier's output. NaN is an open lead, whose pull-up drives it to the upper rail."""
    level = REST_COUNTS + np.asarray(ecg_mv, dtype=np.float64) / MV_PER_COUNT
    level = np.nan_to_num(level, nan=HIGH_RAIL_COUNTS)
    return np.asarray(np.clip(level, LOW_RAIL_COUNTS, HIGH_RAIL_COUNTS) * PIN_MV_PER_COUNT)


def pin_mv_to_counts(pin_mv: ArrayLike) -> NDArray[np.int16]:
    """What an ideal converter reads."""
    steps = np.rint(np.asarray(pin_mv, dtype=np.float64) / PIN_MV_PER_COUNT)
    return np.asarray(np.clip(steps, 0, ADC_STEPS - 1), dtype=np.int16)


def mv_to_counts(ecg_mv: ArrayLike) -> NDArray[np.int16]:
    """The counts for millivolts at the skin, clipped at the rails. NaN reads as the upper rail."""
    return pin_mv_to_counts(mv_to_pin_mv(ecg_mv))


def frequency_response(frequency_hz: ArrayLike) -> NDArray[np.complex128]:
    """The board's complex gain relative to `GAIN`: two poles at each end of the band.

    The low-pass follows from the board's parts. The high-pass is taken to be Butterworth.
    """
    s = 1j * np.asarray(frequency_hz, dtype=np.float64)
    high, low = s / HIGH_PASS_HZ, s / LOW_PASS_HZ
    high_pass = high**2 / (high**2 + np.sqrt(2) * high + 1)
    return np.asarray(high_pass / (low**2 + low / LOW_PASS_Q + 1), dtype=np.complex128)


def band_pass(ecg_mv: ArrayLike, fs: float) -> NDArray[np.float64]:
    """A finite signal after the board's filters, which start settled on its first value.

    The analogue response is applied to the spectrum, since a recursive filter at 250 Hz would
    bend it near the mains frequencies.
    """
    from scipy import fft

    signal = np.asarray(ecg_mv, dtype=np.float64)
    if not signal.size:
        return signal
    ring_down = round(5 / HIGH_PASS_HZ * fs)
    padded = np.pad(signal - signal[0], (0, ring_down // 2), mode="edge")
    size = fft.next_fast_len(len(padded) + ring_down, real=True)
    spectrum = fft.rfft(padded, size) * frequency_response(fft.rfftfreq(size, 1 / fs))
    return np.asarray(fft.irfft(spectrum, size)[: len(signal)])
