"""PhysioNet's WFDB records: a header, and signal files beside it."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import wfdb

from afscreen.recordings.channel import SIMULATED_MARK, Channel, Floats, Request
from afscreen.recordings.leads import Lead, chosen_channel
from afscreen.recordings.limits import BLOCK_SAMPLES, cut_short
from afscreen.recordings.source import parsing
from afscreen.recordings.wfdb_header import Header, signal_file_missing

#: For each format but the compressed ones: so many bytes hold so many samples.
_PACKING = {
    "8": (1, 1),
    "16": (2, 1),
    "24": (3, 1),
    "32": (4, 1),
    "61": (2, 1),
    "80": (1, 1),
    "160": (2, 1),
    "212": (3, 2),
    "310": (4, 3),
    "311": (4, 3),
}
#: Its samples are differences, so they can be decoded only from the start.
_DIFFERENCE_FORMAT = "8"
_KIND = "WFDB record"


def read_wfdb(header_path: Path, request: Request) -> Channel:
    header = Header.read(header_path)
    with parsing(_KIND), header.readable() as name:
        record = wfdb.rdheader(str(name), rd_segments=True)
        parts = [part for part in getattr(record, "segments", [record]) if part and part.n_sig]
        held = [_frames_held(part, name.parent) for part in parts]
        length = record.sig_len
        if not length and parts == [record] and held[0] is not None:
            length, header = held[0], header.with_length(held[0])
        leads = [_lead(header, record.fs, length, parts[0], i) for i in _signals(parts)]
    simulated = any(SIMULATED_MARK in comment for comment in header.comments)
    return chosen_channel("WFDB", leads, request, simulated=simulated)


def _signals(parts: list[Any]) -> range:
    return range(parts[0].n_sig if parts else 0)


def _lead(header: Header, fs: float, length: int | None, part: Any, index: int) -> Lead:
    per_frame = part.samps_per_frame[index]
    step = max(1, BLOCK_SAMPLES // sum(part.samps_per_frame))
    if part.fmt[index] == _DIFFERENCE_FORMAT:
        step = length or step
    return Lead(
        label=part.sig_name[index] or str(index + 1),
        unit=part.units[index],
        fs=float(fs) * per_frame,
        samples=None if length is None else length * per_frame,
        blocks=partial(_blocks, header, index, length, step),
    )


def _frames_held(part: Any, folder: Path) -> int | None:
    """By the sizes of its signal files; None if they are compressed. Too few are refused."""
    if len(part.file_name or ()) != part.n_sig:
        raise cut_short(f"{part.n_sig} signals", f"{len(part.file_name or ())}")
    per_frame: Counter[str] = Counter()
    for name, samples in zip(part.file_name, part.samps_per_frame, strict=True):
        per_frame[name] += samples
    per_frame.pop("~", None)  # A signal that has no file.
    held = []
    for name, samples in per_frame.items():
        if not (folder / name).is_file():
            raise signal_file_missing(name)
        first = part.file_name.index(name)
        if part.fmt[first] in _PACKING:
            group_bytes, group_samples = _PACKING[part.fmt[first]]
            size = max(0, (folder / name).stat().st_size - (part.byte_offset[first] or 0))
            held.append(size * group_samples // group_bytes // samples)
    if held and (part.sig_len or 0) > min(held):
        raise cut_short(f"{part.sig_len:,} samples", f"{min(held):,}")
    return min(held, default=None)


def _blocks(header: Header, index: int, length: int | None, step: int) -> Iterator[Floats]:
    for start in [0] if length is None else range(0, length, step):
        stop = None if length is None else min(length, start + step)
        with parsing(_KIND), header.readable() as name:
            record = wfdb.rdrecord(str(name), start, stop, channels=[index], smooth_frames=False)
        yield record.e_p_signal[0]
