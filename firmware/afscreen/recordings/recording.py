"""One lead of a file, in millivolts, and the choices made in reading it."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Floats
from afscreen.recordings.unit import Unit


@dataclass(frozen=True, kw_only=True)
class Choices:
    """
    Attributes:
        leads: Every lead in the file; `lead` is the one that was read.
        unit: Of the file's numbers. None for a signal that is no ECG and names no unit.
        warnings: Complete once the whole file has been read.
    """

    format: str
    leads: tuple[str, ...]
    lead: str
    unit: Unit | None
    unit_origin: str
    fs: float
    fs_origin: str
    warnings: Sequence[str]

    def __str__(self) -> str:
        kind = "signal" if self.lead.isdecimal() else "lead"  # An unnamed one is not lead I.
        lead = self.lead if self.lead.casefold().startswith(kind) else f"{kind} {self.lead}"
        if len(self.leads) > 1:
            lead += f" (of {', '.join(self.leads)})"
        unit = f"{self.unit or 'no unit'} ({self.unit_origin})"
        return f"{self.format}, {lead}, {unit}, {self.fs:g} Hz ({self.fs_origin})"


@dataclass(frozen=True, eq=False)
class Recording:
    """NaN marks a missing sample. `simulated` is true for an export of simulated data."""

    ecg_mv: Floats
    fs: float
    choices: Choices | None = None
    simulated: bool = False


@dataclass(frozen=True, eq=False)
class RecordingStream:
    """A recording that is read as `blocks` are taken, once. `samples` is None if not yet known."""

    path: Path
    blocks: Iterator[Floats]
    fs: float
    choices: Choices
    simulated: bool
    samples: int | None

    def read(self) -> Recording:
        """Take all the blocks."""
        try:
            ecg_mv = self._join() if self.samples is None else self._fill(self.samples)
        except MemoryError:
            raise AfscreenError(
                f"{self.path}: it is too long for this computer's memory: split it"
            ) from None
        return Recording(ecg_mv, self.fs, self.choices, self.simulated)

    def _fill(self, samples: int) -> Floats:
        _check_room(samples)
        ecg_mv, filled = np.empty(samples), 0
        for block in self.blocks:
            if block.size == samples:
                return block
            ecg_mv[filled : filled + block.size] = block
            filled += block.size
        return ecg_mv[:filled]

    def _join(self) -> Floats:
        blocks, samples = [], 0
        for block in self.blocks:
            blocks.append(block)
            samples += block.size
            _check_room(2 * samples)  # The blocks, and their copy.
        return np.concatenate(blocks)


def _check_room(samples: int) -> None:
    """Linux grants more memory than it has, and later kills the process that uses it."""
    if samples * np.float64().itemsize > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise MemoryError
