"""Records in which cardiologists marked where each wave starts and ends, in LUDB's layout."""

from pathlib import Path

import numpy as np
import wfdb

from afscreen_gateware.common.arrays import Floats

#: Each lead's marks are in a file with the lead's name as its extension.
LEADS = ("i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")


def delineated_records(folder: Path) -> list[Path]:
    """Without their extensions; none if the folder has another layout."""
    records = sorted(path.with_suffix("") for path in folder.glob("*.hea"))
    return [record for record in records if Path(f"{record}.ii").is_file()]


def qrs_bounds_s(record: Path, lead: str) -> Floats:
    """A row for each QRS complex that has both of its ends marked: its onset and its end."""
    marks = wfdb.rdann(str(record.absolute()), lead)
    symbols = "".join(marks.symbol)
    onsets = np.array([at for at in range(len(symbols)) if symbols.startswith("(N)", at)], int)
    return np.asarray(np.column_stack([marks.sample[onsets], marks.sample[onsets + 2]]) / marks.fs)
