"""Handing a recording that is in memory to an analysis that runs on a stream."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from afscreen.analysis.samples import checked

_PIECE = 2**18


def pieces_of(ecg_mv: ArrayLike, fs: float) -> Iterator[ArrayLike]:
    """The samples in pieces, because checking a day of them at once would copy them all."""
    samples = np.asanyarray(ecg_mv)
    if samples.ndim != 1:
        samples, _ = checked(samples, fs)
    return (samples[at : at + _PIECE] for at in range(0, len(samples), _PIECE))
