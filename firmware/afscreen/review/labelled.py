"""Reviewed screens as a labelled folder, which `evaluate`, `tune` and `train` read."""

import hmac
import re
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from afscreen.errors import AfscreenError
from afscreen.export.facts import is_lead_i
from afscreen.records.screen import ScreenRecord
from afscreen.review.repository import DamagedRecordError, Judged, Repository

_MISSING = -32768  # In WFDB's format 16.


@dataclass(frozen=True)
class Written:
    screens: int
    patients: int
    left_out: list[str]  # A sentence for each screen that could not be written.


def write_labelled_folder(
    repository: Repository, judged: Iterable[Judged], folder: Path
) -> Written:
    """Write the whole folder or nothing. It holds no patient code, note, name or time."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise AfscreenError(f"{folder} is already in use. Name a new or empty folder.")
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    key = repository.pseudonym_key()
    lines, patients, left_out = [], set(), []
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".labelled-") as scratch:
        draft = Path(scratch, "draft")
        draft.mkdir(mode=0o700)
        for screen in judged:
            # The letters keep a spreadsheet from taking hex digits for a number.
            name = f"s{screen.screen_id}"
            patient = "p" + hmac.new(key, screen.patient.encode(), "sha256").hexdigest()[:16]
            try:
                _write_record(draft, name, repository.screen(screen.screen_id))
            except DamagedRecordError as error:
                left_out.append(str(error))
            else:
                lines.append(f"{name},{screen.label},{patient}\n")
                patients.add(patient)
        if not lines:
            raise AfscreenError(
                "There is nothing to export. Review a screen that is not simulated first."
            )
        (draft / "REFERENCE.csv").write_text("".join(lines), encoding="ascii")
        if left_out:
            (draft / "LEFT-OUT.txt").write_text("\n".join(left_out) + "\n", encoding="utf-8")
        folder.mkdir(mode=0o700, exist_ok=True)
        for file in sorted(draft.iterdir(), reverse=True):  # The records come before their list.
            file.rename(folder / file.name)
    return Written(len(lines), len(patients), left_out)


def _write_record(folder: Path, name: str, record: ScreenRecord) -> None:
    """The raw counts, with what the analysis did not see marked as missing."""
    capture = record.capture
    if not re.fullmatch("s[0-9a-f]{32}", name) or not capture.counts.size:
        raise DamagedRecordError(f"The screen {name[1:]!r} has a malformed id, or no samples.")
    wfdb.wrsamp(
        name,
        fs=capture.fs,
        units=["mV"],
        sig_name=["I" if is_lead_i(record) else "ECG"],
        d_signal=np.where(np.isnan(capture.ecg_mv), _MISSING, capture.counts)[:, None],
        fmt=["16"],
        adc_gain=[1 / capture.mv_per_count],
        baseline=[round(capture.rest_counts)],
        write_dir=str(folder),
    )
