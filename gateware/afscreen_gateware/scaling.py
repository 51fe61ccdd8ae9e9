"""Turns a trace in any unit, at any rate and of any length into the engine's 8 bits at 500 Hz."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afscreen_gateware.common.arrays import Floats
from afscreen_gateware.common.streams import pieces, resampled_blocks
from afscreen_gateware.errors import GatewareError
from afscreen_gateware.parameters import DESPIKE_TAPS
from afscreen_gateware.registers import SAMPLE_RATE_HZ

Counts = NDArray[np.uint8]

MIN_FS_HZ = 100
MAX_FS_HZ = 100_000
#: A trace's range is laid between these counts, which leaves room for what lies outside it.
LOW_COUNT, HIGH_COUNT = 24, 232

#: The range is measured in pieces of 2 s, each of which holds a beat.
_PIECE_SAMPLES = 2 * SAMPLE_RATE_HZ
_BLOCK_SAMPLES = 60 * _PIECE_SAMPLES
NO_SAMPLES = "the MAP trace holds no samples: give one column of numbers"


@dataclass(frozen=True)
class Scale:
    """What a first pass over a trace finds. Spikes and brief artefacts do not set its range."""

    low: float
    high: float
    first: float  #: The first sample that is not missing.
    samples: int  #: At 500 Hz.


def find_scale(blocks: Iterable[Floats], fs: float) -> Scale:
    """It keeps 16 bytes for every 2 s, which is 10 MB for 14 days."""
    from scipy.ndimage import median_filter

    lows, highs, first, samples = array("d"), array("d"), np.nan, 0
    for block in _at_engine_rate(blocks, fs, np.nan):
        samples += len(block)
        known = block[~np.isnan(block)]
        if known.size:
            first = first if lows else known[0]
            clean = median_filter(known, DESPIKE_TAPS, mode="nearest")
            starts = np.arange(max(len(clean) // _PIECE_SAMPLES, 1)) * _PIECE_SAMPLES
            lows.extend(np.minimum.reduceat(clean, starts))
            highs.extend(np.maximum.reduceat(clean, starts))
    if not lows:
        raise GatewareError(NO_SAMPLES)
    return Scale(*_usual_range(np.asarray(lows), np.asarray(highs)), first, samples)


def scaled(blocks: Iterable[Floats], fs: float, scale: Scale) -> Iterator[Counts]:
    """The second pass. What lies far outside the range is clipped."""
    span = scale.high - scale.low or np.inf
    for block in _at_engine_rate(blocks, fs, scale.first):
        with np.errstate(over="ignore"):
            counts = LOW_COUNT + (block - scale.low) / span * (HIGH_COUNT - LOW_COUNT)
        yield np.clip(np.rint(counts), 0, 255).astype(np.uint8)


def _at_engine_rate(blocks: Iterable[Floats], fs: float, held: float) -> Iterator[Floats]:
    """A missing sample repeats the one before, so that a long gap reads as a lost lead."""
    if not MIN_FS_HZ <= fs <= MAX_FS_HZ:
        raise GatewareError(f"a MAP trace at {fs:g} Hz cannot be used: give 100 Hz to 100 kHz")
    finite = (
        np.where(np.isfinite(piece), piece, np.nan) for piece in pieces(blocks, _BLOCK_SAMPLES)
    )
    for block in pieces(resampled_blocks(finite, fs, SAMPLE_RATE_HZ), _BLOCK_SAMPLES):
        values = np.concatenate([[held], block])
        latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))
        held = values[latest[-1]]
        yield values[latest[1:]]


def _usual_range(lows: Floats, highs: Floats) -> tuple[float, float]:
    """The range of the pieces that hold a signal, but for those far from the rest."""
    spans = highs - lows
    # Resampling a constant leaves ripples of this size.
    moving = spans > 1e-12 * np.abs(highs)
    if not moving.any():
        return lows[0], lows[0]
    alive = spans >= np.quantile(spans[moving], 0.75, method="lower") / 8
    lows, highs, reach = lows[alive], highs[alive], 3 * np.median(spans[alive])
    low = lows[lows >= np.median(lows) - reach].min()
    return low, highs[highs <= np.median(highs) + reach].max()
