"""Reviewed screens as a labelled folder, which `evaluate`, `tune` and `train` read."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from afscreen.errors import AfscreenError
from afscreen.export.wfdb_record import signal_files
from afscreen.review.pseudonyms import stand_in
from afscreen.review.repository import DamagedRecordError, Judged, Repository


@dataclass(frozen=True)
class Written:
    screens: int
    patients: int
    left_out: list[str]  # A sentence for each screen that could not be written.

    @property
    def description(self) -> str:
        return f"labelled folder of {self.screens:,} screens"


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
            name, patient = f"s{screen.screen_id}", stand_in(key, screen.patient)
            try:
                record = repository.screen(screen.screen_id)
            except DamagedRecordError as error:
                left_out.append(str(error))
            else:
                for file_name, content in signal_files(record, name).items():
                    (draft / file_name).write_bytes(content)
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
