"""What the reader of each format is asked for, and what it hands over."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from afscreen.recordings.limits import BLOCK_SAMPLES

Floats = NDArray[np.float64]

#: Exports of simulated data carry this word, so that they are known again when read.
SIMULATED_MARK = "SIMULATED"


@dataclass(frozen=True)
class Request:
    """The arguments of `read_recording` that bear on which samples are read."""

    lead: str | None = None
    fs: float | None = None
    ecg: bool = True


@dataclass(frozen=True)
class Gain:
    """A scale that a file states. `mv_per_count` is None if it does not say of what."""

    mv_per_count: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Channel:
    """One lead, as the file has it.

    Attributes:
        leads: Every lead in the file; `lead` is the one in `blocks`.
        unit: As the file spells it; empty if it does not say.
        blocks: Evenly spaced samples, NaN where one is missing. They are read on demand.
        samples: How many there are, if that is known before they are read.
        in_digits: Whether its numbers were text, where a lost line end joins two into one.
        warnings: Grows as blocks are read.
    """

    format: str
    leads: tuple[str, ...]
    lead: str
    unit: str
    gain: Gain | None = None
    fs: float | None
    fs_origin: str = "from the file"
    blocks: Iterator[Floats]
    samples: int | None = None
    in_digits: bool = False
    simulated: bool = False
    warnings: list[str] = field(default_factory=list)


#: Opens one of the recordings that a file holds.
Opener = Callable[[Request], Channel]


def warn_once(warnings: list[str], warning: str) -> None:
    if warning not in warnings:
        warnings.append(warning)


def missing(samples: int) -> Iterator[Floats]:
    """A hole of any length, in blocks."""
    for start in range(0, samples, BLOCK_SAMPLES):
        yield np.full(min(BLOCK_SAMPLES, samples - start), np.nan)


def with_holes(values: Floats, lost: NDArray[np.intp]) -> Iterator[Floats]:
    """The values, with `lost[i]` missing samples before value `i`."""
    rows = np.flatnonzero(lost)
    if lost.sum() <= BLOCK_SAMPLES:
        yield np.insert(values, np.repeat(rows, lost[rows]), np.nan)
        return
    first, *rest = np.split(values, rows)
    yield first
    for samples, piece in zip(lost[rows].tolist(), rest, strict=True):
        yield from missing(samples)
        yield piece


def in_blocks(values: NDArray[np.number], gain: float = 1.0, zero: float = 0.0) -> Iterator[Floats]:
    for start in range(0, values.size, BLOCK_SAMPLES):
        yield np.array(values[start : start + BLOCK_SAMPLES], np.float64) * gain + zero
