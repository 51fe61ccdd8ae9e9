"""PhysioNet's WFDB records: a header, and signal files beside it."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import wfdb
from wfdb.io._signal import BYTES_PER_SAMPLE

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import SIMULATED_MARK, Channel, Floats
from afscreen.recordings.leads import choose_lead
from afscreen.recordings.limits import BLOCK_SAMPLES, cut_short

#: A month in one-minute segments takes under a megabyte.
_MAX_HEADER_BYTES = 4 << 20
#: Its samples are differences, so they can be decoded only from the start.
_DIFFERENCE_FORMAT = "8"


def read_wfdb(header_path: Path, lead: str | None) -> Channel:
    # wfdb opens files through fsspec. An absolute path is local to it, unless it holds "::".
    header_path = header_path.parent.resolve() / header_path.name
    if "::" in str(header_path):
        raise AfscreenError("the path of a WFDB record cannot hold '::': rename or move it")
    if header_path.stat().st_size > _MAX_HEADER_BYTES:
        raise AfscreenError("it is too large for a WFDB header: check that it is the right file")
    name = str(header_path).removesuffix(".hea")
    with _explained():
        header = wfdb.rdheader(name, rd_segments=True)
        parts = [part for part in getattr(header, "segments", [header]) if part and part.n_sig]
        for part in parts:
            _check_sizes(part, header_path.parent)
        names = parts[0].sig_name if parts else []
        labels = tuple(label or str(number) for number, label in enumerate(names, 1))
        index = choose_lead(labels, lead)
        per_frame = parts[0].samps_per_frame[index]
        in_blocks = header.sig_len and parts[0].fmt[index] != _DIFFERENCE_FORMAT
        frames = max(1, BLOCK_SAMPLES // sum(parts[0].samps_per_frame)) if in_blocks else None
        return Channel(
            format="WFDB",
            leads=labels,
            lead=labels[index],
            unit=_unit(header_path, parts[0].units[index], index),
            fs=float(header.fs) * per_frame,
            blocks=_blocks(name, index, header.sig_len, frames),
            samples=header.sig_len * per_frame if header.sig_len else None,
            simulated=any(SIMULATED_MARK in comment for comment in header.comments),
        )


@contextmanager
def _explained() -> Iterator[None]:
    """wfdb has no error type of its own: a damaged header may raise anything."""
    try:
        yield
    except (AfscreenError, OSError, MemoryError):
        raise
    except Exception as error:
        raise AfscreenError(f"it is a damaged WFDB record ({error}): copy it again") from error


def _check_sizes(header: Any, folder: Path) -> None:
    if len(header.file_name or ()) != header.n_sig:
        raise cut_short(f"{header.n_sig} signals", f"{len(header.file_name or ())}")
    per_frame: Counter[str] = Counter()
    for name, samples in zip(header.file_name, header.samps_per_frame, strict=True):
        per_frame[name] += samples
    per_frame.pop("~", None)  # A signal that has no file.
    for name, samples in per_frame.items():
        if not (folder / name).is_file():
            raise AfscreenError(f"its signal file {name} is missing: put it beside the header")
        first = header.file_name.index(name)
        frame_bytes = samples * BYTES_PER_SAMPLE[header.fmt[first]]  # 0 if compressed.
        held_bytes = max(0, (folder / name).stat().st_size - (header.byte_offset[first] or 0))
        if math.floor((header.sig_len or 0) * frame_bytes) > held_bytes:
            raise cut_short(f"{header.sig_len:,} samples", f"{held_bytes // frame_bytes:,.0f}")


def _unit(header_path: Path, unit: str, index: int) -> str:
    """wfdb drops all that is not ASCII, which turns microvolts into volts."""
    if unit != "V":
        return unit
    lines = [line.strip() for line in header_path.read_bytes().splitlines()]
    signals = [line for line in lines if line and not line.startswith(b"#")][1:]
    micro = index < len(signals) and re.search(rb"/[\x80-\xff]+V", signals[index])
    return "uV" if micro else unit


def _blocks(name: str, index: int, length: int | None, frames: int | None) -> Iterator[Floats]:
    for start in range(0, length, frames) if length and frames else [0]:
        stop = min(length, start + frames) if length and frames else None
        with _explained():
            record = wfdb.rdrecord(name, start, stop, channels=[index], smooth_frames=False)
        yield record.e_p_signal[0]
