"""What the reader of each format hands over: one lead, as the file has it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from afscreen.recordings.limits import BLOCK_SAMPLES

Floats = NDArray[np.float64]

#: Exports of simulated data carry this word, so that they are known again when read.
SIMULATED_MARK = "SIMULATED"


@dataclass(frozen=True, kw_only=True, eq=False)
class Channel:
    """
    Attributes:
        leads: Every lead in the file; `lead` is the one in `blocks`.
        unit: As the file spells it; empty if it does not say.
        blocks: Evenly spaced samples, NaN where one is missing. They are read on demand.
        samples: How many there are, if that is known before they are read.
        warnings: Grows as blocks are read.
    """

    format: str
    leads: tuple[str, ...]
    lead: str
    unit: str
    fs: float | None
    fs_origin: str = "from the file"
    blocks: Iterator[Floats]
    samples: int | None = None
    simulated: bool = False
    warnings: list[str] = field(default_factory=list)


def missing(samples: int) -> Iterator[Floats]:
    """A hole of any length, in blocks."""
    for start in range(0, samples, BLOCK_SAMPLES):
        yield np.full(min(BLOCK_SAMPLES, samples - start), np.nan)
