"""WFDB records, and text files of one column in millivolts."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from afscreen.errors import AfscreenError

MIN_FS_HZ = 100
MAX_FS_HZ = 2000

_MV_PER_UNIT = {"mv": 1.0, "uv": 0.001, "v": 1000.0}


@dataclass(frozen=True, eq=False)
class Recording:
    ecg_mv: NDArray[np.float64]
    fs: float


def read_recording(
    path: str | os.PathLike[str], fs: float | None = None, lead: str | None = None
) -> Recording:
    """Read one lead: the named one, else I, else II, else the first."""
    path = Path(path)
    if fs is not None and not MIN_FS_HZ <= fs <= MAX_FS_HZ:
        raise AfscreenError(f"--fs must be from {MIN_FS_HZ} to {MAX_FS_HZ} Hz, not {fs:g}")
    record = path.with_suffix("") if path.suffix in {".hea", ".dat", ".mat"} else path
    try:
        if Path(f"{record}.hea").is_file():
            return _read_wfdb(record, fs, lead)
        return _read_column(path, fs)
    except ValueError as error:
        raise AfscreenError(f"{path} could not be read: {error}") from None


def _read_wfdb(path: Path, fs: float | None, lead: str | None) -> Recording:
    import wfdb

    record = wfdb.rdrecord(str(path.absolute()))
    names = [name.lower().removeprefix("ml") for name in record.sig_name]
    wanted = [lead.lower().removeprefix("ml")] if lead else ["i", "ii", names[0]]
    column = next((names.index(name) for name in wanted if name in names), None)
    if column is None:
        raise AfscreenError(f"{path} has no lead {lead}; it has {', '.join(record.sig_name)}")
    scale = _MV_PER_UNIT.get(record.units[column].lower())
    if scale is None:
        raise AfscreenError(f"{path} is in {record.units[column]}, which is not a voltage")
    return Recording(record.p_signal[:, column] * scale, float(fs or record.fs))


def _read_column(path: Path, fs: float | None) -> Recording:
    cells = path.read_text(encoding="utf-8-sig").split()
    if fs is None:
        raise AfscreenError(f"{path} does not give its sample rate: pass --fs")
    if cells and cells[0][0].isalpha() and cells[0].lower() != "nan":
        del cells[0]
    return Recording(np.array(cells, dtype=np.float64), fs)
