"""The one way in: gives one lead of a recording in millivolts, whatever its file's format."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings import limits
from afscreen.recordings.channel import Channel, Floats, Request
from afscreen.recordings.parts import Part, parts_of
from afscreen.recordings.recording import Choices, Recording, RecordingStream
from afscreen.recordings.repairs import thinned, without_wild_values
from afscreen.recordings.scale import ecg_scale, plain_scale
from afscreen.recordings.unit import Unit, parse_unit

#: The unit is judged once this much signal has been seen, or this many blocks.
_JUDGED_S = 30
_JUDGED_BLOCKS = 32


def read_recording(
    path: str | os.PathLike[str],
    fs: float | None = None,
    lead: str | None = None,
    *,
    unit: Unit | str | None = None,
    ecg: bool = True,
) -> Recording:
    """Read one lead of a recording into memory. docs/files.md lists the formats.

    Args:
        path: A file that holds one recording, or one of those that `recordings_in` gives.
        fs: The sample rate in hertz, in place of the file's.
        lead: A name, or a position from 1. By default I, else II, else what is an ECG.
        unit: `V`, `mV`, `uV` or `counts`, in place of the file's or the one judged.
        ecg: False for another signal, such as action potentials. Its size then says nothing of
            its unit: a stated voltage becomes millivolts, and all else is kept as it is.

    Raises:
        AfscreenError: With the file's name, the cause and the fix.
    """
    return open_recording(path, fs, lead, unit=unit, ecg=ecg).read()


def open_recording(
    path: str | os.PathLike[str],
    fs: float | None = None,
    lead: str | None = None,
    *,
    unit: Unit | str | None = None,
    ecg: bool = True,
) -> RecordingStream:
    """As `read_recording`, but reads only the start of the file until more blocks are taken."""
    if fs is not None:
        _check_rate(fs, f"--fs {fs:g}")
    asked = None if unit is None else parse_unit(unit)
    if unit is not None and asked is None:
        raise AfscreenError(f"--unit must be one of {', '.join(Unit)}, not {unit}")
    with _blaming(path):
        channel = _only_part(path).open(Request(None if lead is None else str(lead), fs, ecg))
        rate = _rate(channel, fs)
        limits.check_duration((channel.samples or 0) / rate)
        start = _start(channel.blocks, rate)
        if ecg:
            scale = ecg_scale(channel.unit, channel.gain, asked, start, rate)
        else:
            scale = plain_scale(channel.unit, asked)
    if scale.warning:
        channel.warnings.append(scale.warning)
    blocks: Iterator[Floats] = map(scale.to_mv, chain([start], channel.blocks))
    if ecg and channel.in_digits:
        blocks = (without_wild_values(block, scale.swing_mv, channel.warnings) for block in blocks)
    blocks = _checked(path, blocks, rate)
    origin = "from --fs" if fs else channel.fs_origin
    factor = math.ceil(rate / (limits.MAX_FS_HZ * (1 + limits.CLOCK_TOLERANCE)))
    if factor > 1:
        blocks, origin = thinned(blocks, factor), f"thinned from {rate:g} Hz, {origin}"
    choices = Choices(
        format=channel.format,
        leads=channel.leads,
        lead=channel.lead,
        unit=scale.unit,
        unit_origin=scale.origin,
        fs=rate / factor,
        fs_origin=origin,
        warnings=channel.warnings,
    )
    samples = channel.samples and channel.samples // factor
    return RecordingStream(Path(path), blocks, choices.fs, choices, channel.simulated, samples)


def recordings_in(path: str | os.PathLike[str]) -> Iterator[Part]:
    """Each recording that a file or an archive holds, as a path for `open_recording`."""
    parts = parts_of(Path(path))
    while True:
        with _blaming(path):
            part = next(parts, None)
        if part is None:
            return
        yield part


def _only_part(path: str | os.PathLike[str]) -> Part:
    if isinstance(path, Part):
        return path
    first, *others = islice(parts_of(Path(path)), 2)
    if others:
        raise AfscreenError(
            f"it holds several recordings: name one, such as {first}; `afscreen screen` takes all"
        )
    return first


@contextmanager
def _blaming(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):  # Absurd numbers become missing ones.
            yield
    except AfscreenError as error:
        raise AfscreenError(f"{path}: {error}") from error.__cause__
    except OSError as error:
        other = error.filename and Path(error.filename).name != Path(path).name
        where = f" ({Path(error.filename).name})" if other else ""
        raise AfscreenError(f"{path}: {error.strerror or error}{where}") from error
    except MemoryError:
        raise AfscreenError(
            f"{path}: it is too large for this computer's memory: split it"
        ) from None


def _rate(channel: Channel, fs: float | None) -> float:
    if fs:
        if channel.fs and not math.isclose(channel.fs, fs, rel_tol=limits.CLOCK_TOLERANCE):
            channel.warnings.append(f"--fs {fs:g} overrides the file's own {channel.fs:g} Hz")
        return float(fs)
    if channel.fs is None:
        it = "it" if channel.format == "text" else f"as {channel.format}, it"
        raise AfscreenError(f"{it} gives no sample rate, nor times in a known unit: pass --fs")
    _check_rate(channel.fs, f"its rate, {channel.fs:g} Hz,")
    return channel.fs


def _check_rate(fs: float, subject: str) -> None:
    if limits.is_supported_rate(fs):
        return
    if 0 < fs < limits.MIN_FS_HZ:
        raise AfscreenError(
            f"{subject} is too slow to screen: record at {limits.MIN_FS_HZ} Hz or more"
        )
    rates = f"{limits.MIN_FS_HZ} to {limits.MAX_FILE_FS_HZ:,} Hz"
    raise AfscreenError(f"{subject} is outside {rates}: pass the true rate as --fs")


def _start(blocks: Iterator[Floats], fs: float) -> Floats:
    """Enough of the signal to judge its unit by."""
    taken, present, samples = [], 0, 0
    for block in blocks:
        taken.append(block)
        samples += block.size
        present += int(np.count_nonzero(np.isfinite(block)))
        if present >= _JUDGED_S * fs or samples >= _JUDGED_BLOCKS * limits.BLOCK_SAMPLES:
            break
    if not samples:
        raise AfscreenError("it holds no samples: record or copy it again")
    return np.concatenate(taken) if len(taken) > 1 else taken[0]


def _checked(path: str | os.PathLike[str], blocks: Iterator[Floats], fs: float) -> Iterator[Floats]:
    """With the file's name on each fault, the limit on length, and no infinite values."""
    samples = 0
    while True:
        with _blaming(path):
            block = next(blocks, None)
            if block is None:
                return
            samples += block.size
            limits.check_duration(samples / fs)
        block[np.isinf(block)] = np.nan
        yield block
