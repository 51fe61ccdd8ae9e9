"""The one way in: knows a file by its content, and gives one lead of it in millivolts."""

import math
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings import atc, limits
from afscreen.recordings.channel import Channel, Floats
from afscreen.recordings.edf import is_edf, read_edf
from afscreen.recordings.recording import Choices, Recording, RecordingStream
from afscreen.recordings.scale import Scale, ecg_scale, plain_scale
from afscreen.recordings.text.lines import text_encoding
from afscreen.recordings.text.table import read_text
from afscreen.recordings.unit import Unit, parse_unit

_HEAD_BYTES = 4096
_RATES = f"{limits.MIN_FS_HZ} to {limits.MAX_FS_HZ:,} Hz"
_NO_WFDB_HEADER = "put its WFDB header (.hea) beside it"
_OTHER_KINDS = {
    b"PK\x03\x04": "a zip archive or a spreadsheet: unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet: save it as CSV",
    b"\x1f\x8b": "compressed: unpack it",
    b"%PDF": "a PDF, which holds no samples: export the ECG as CSV, EDF or ATC",
    b"\xffBIOSEMI": "BDF: convert it to EDF",
    b"MATLAB": f"a MATLAB file: {_NO_WFDB_HEADER}, or save it as CSV",
}
#: The unit is judged once this much signal has been seen, or this many blocks.
_JUDGED_S = 30
_JUDGED_BLOCKS = 8


def read_recording(
    path: str | os.PathLike[str],
    fs: float | None = None,
    lead: str | None = None,
    *,
    unit: Unit | str | None = None,
    ecg: bool = True,
) -> Recording:
    """Read one lead of a WFDB, EDF, ATC, Apple Watch or text file into memory.

    Args:
        fs: The sample rate in hertz, in place of the file's.
        lead: A name, or a position from 1. By default I, else II, else the first.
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
    if fs is not None and not limits.is_supported_rate(fs):
        raise AfscreenError(f"--fs must be from {_RATES}, not {fs:g}")
    asked = None if unit is None else parse_unit(unit)
    if unit is not None and asked is None:
        raise AfscreenError(f"--unit must be one of {', '.join(Unit)}, not {unit}")
    with _blaming(path):
        channel = _read_channel(Path(path), None if lead is None else str(lead), fs)
        rate = _rate(channel, fs)
        limits.check_duration((channel.samples or 0) / rate)
        start = _start(channel.blocks, rate)
        scale = (
            ecg_scale(channel.unit, asked, start, rate) if ecg else plain_scale(channel.unit, asked)
        )
    if scale.warning:
        channel.warnings.append(scale.warning)
    choices = Choices(
        format=channel.format,
        leads=channel.leads,
        lead=channel.lead,
        unit=scale.unit,
        unit_origin=scale.origin,
        fs=rate,
        fs_origin="from --fs" if fs else channel.fs_origin,
        warnings=channel.warnings,
    )
    blocks = _millivolts(path, chain([start], channel.blocks), scale, rate)
    return RecordingStream(Path(path), blocks, rate, choices, channel.simulated, channel.samples)


@contextmanager
def _blaming(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        with np.errstate(over="ignore", invalid="ignore"):  # Absurd numbers become missing ones.
            yield
    except AfscreenError as error:
        raise AfscreenError(f"{path}: {error}") from error.__cause__
    except OSError as error:
        other = error.filename and Path(error.filename).name != Path(path).name
        where = f" ({Path(error.filename).name})" if other else ""
        raise AfscreenError(f"{path}: {error.strerror or error}{where}") from error


def _read_channel(path: Path, lead: str | None, fs: float | None) -> Channel:
    if not path.is_file() and (header := Path(f"{path}.hea")).is_file():
        return _read_wfdb(header, lead)
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        kind = (
            "a folder: name the files in it" if path.is_dir() else "no plain file: save it to one"
        )
        raise AfscreenError(f"it is {kind}")
    if not status.st_size:
        raise AfscreenError("it is empty: record or copy it again")
    if status.st_size > limits.MAX_FILE_GB * 1e9:
        raise AfscreenError(f"it is over the limit of {limits.MAX_FILE_GB} GB: split it")
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(atc.SIGNATURE):
        return atc.read_atc(path, lead)
    if is_edf(head):
        return read_edf(path, lead)
    encoding = text_encoding(head)
    header = path.with_suffix(".hea")
    if header.is_file() and (path.suffix in {".hea", ".dat", ".mat"} or not encoding):
        return _read_wfdb(header, lead)
    for signature, kind in _OTHER_KINDS.items():
        if head.startswith(signature):
            raise AfscreenError(f"it is {kind}")
    if not encoding:
        raise AfscreenError(
            f"it is not EDF, ATC or text: if it is a signal file, {_NO_WFDB_HEADER}"
        )
    return read_text(path, encoding, lead, fs)


def _read_wfdb(header: Path, lead: str | None) -> Channel:
    from afscreen.recordings.wfdb_record import read_wfdb  # wfdb takes a second to load.

    return read_wfdb(header, lead)


def _rate(channel: Channel, fs: float | None) -> float:
    if fs:
        if channel.fs and not math.isclose(channel.fs, fs, rel_tol=limits.CLOCK_TOLERANCE):
            channel.warnings.append(f"--fs {fs:g} overrides the file's own {channel.fs:g} Hz")
        return float(fs)
    if channel.fs is None:
        raise AfscreenError("it gives no sample rate, nor times in a known unit: pass --fs")
    if not limits.is_supported_rate(channel.fs):
        raise AfscreenError(
            f"its rate, {channel.fs:g} Hz, is outside {_RATES}: pass --fs if that rate is wrong"
        )
    return channel.fs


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


def _millivolts(
    path: str | os.PathLike[str], blocks: Iterator[Floats], scale: Scale, fs: float
) -> Iterator[Floats]:
    samples = 0
    while True:
        with _blaming(path):
            block = next(blocks, None)
            if block is None:
                return
            samples += block.size
            limits.check_duration(samples / fs)
            ecg_mv = scale.to_mv(block)
        ecg_mv[np.isinf(ecg_mv)] = np.nan
        yield ecg_mv
