"""Plots of what the sensor read."""

import numpy as np

from afscreen.hil.results import Plot, Series
from afscreen.records.capture import Capture


def trace(capture: Capture, seconds: float, limits_mv: tuple[float, ...] = ()) -> Plot:
    """The first `seconds`."""
    shown_mv = capture.ecg_mv[: round(seconds * capture.fs)]
    series = Series(np.arange(len(shown_mv)) / capture.fs, shown_mv)
    return Plot("Time (s)", "Read (mV)", (series,), limits_mv)
