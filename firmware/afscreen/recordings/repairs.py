"""What is done to a stream of millivolts before it is handed out. Memory stays constant."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afscreen.recordings.channel import Floats, warn_once
from afscreen_gateware.common.arrays import resampled

#: No heart moves this far, or this many times its usual swing, for a sample or two and back.
_MIN_WILD_MV = 10.0
_WILD_SWINGS = 8
#: A value is compared with the median of so many around it.
_NEIGHBOURS = 7
#: In thinned samples: further than the resampler's filter and spline reach.
_MARGIN = 64


def without_wild_values(ecg_mv: Floats, swing_mv: float, warnings: list[str]) -> Floats:
    """Two numbers that ran together on a serial line make one that no neighbour is near."""
    reach_mv = max(_MIN_WILD_MV, _WILD_SWINGS * swing_mv)
    present = np.flatnonzero(np.isfinite(ecg_mv))
    values = ecg_mv[present]
    if values.size < _NEIGHBOURS or np.abs(np.diff(values)).max() <= reach_mv:
        return ecg_mv
    around = sliding_window_view(np.pad(values, _NEIGHBOURS // 2, "reflect"), _NEIGHBOURS)
    wild = present[np.abs(values - np.median(around, axis=1)) > reach_mv]
    if wild.size:
        ecg_mv[wild] = np.nan
        warn_once(warnings, "it has wild values, far from those around them; they count as missing")
    return ecg_mv


def thinned(blocks: Iterator[Floats], factor: int) -> Iterator[Floats]:
    """One sample for every `factor`, low-passed first, and the same however the blocks are cut."""
    held, done = np.empty(0), 0  # `done` thinned samples of `held` have been handed out.
    for block in blocks:
        held = np.concatenate([held, block])
        ready = held.size // factor - _MARGIN
        if ready > 2 * _MARGIN:
            yield resampled(held, factor, 1)[done:ready]
            held, done = held[(ready - _MARGIN) * factor :], _MARGIN
    yield resampled(held, factor, 1)[done : held.size // factor]
