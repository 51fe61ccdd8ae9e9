"""Reading labelled folders: a clinic's recordings, afpdb, or beat labels as in ltafdb."""

import hashlib
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from afscreen.analysis.risk.model import as_rows
from afscreen.analysis.risk.result import WINDOW_S
from afscreen.analysis.risk.windows import measure_windows
from afscreen.errors import AfscreenError
from afscreen.recordings import read_recording
from afscreen.training.risk.beat_labels import labelled_stretches
from afscreen.training.risk.onsets import ONSETS_FILE, Entry, read_onsets
from afscreen.training.risk.stretch import HALF_HOUR_S, MAX_LEAD_S, Group, Stretch

Reader = Callable[[], list[Stretch]]
Track = Callable[[Sequence[Reader]], Iterable[Reader]]


def read_stretches(
    folders: Sequence[Path], lead: str | None = None, track: Track = iter
) -> list[Stretch]:
    """Measure every labelled stretch. A recording that is there twice counts once."""
    readers = [reader for folder in folders for reader in _readers(folder, lead)]
    found: dict[tuple[str, Group], list[Stretch]] = {}
    for reader in track(readers):
        if stretches := reader():
            found.setdefault((stretches[0].fingerprint, stretches[0].group), stretches)
    return [stretch for stretches in found.values() for stretch in stretches]


def _readers(folder: Path, lead: str | None) -> list[Reader]:
    if not folder.is_dir():
        raise AfscreenError(f"{folder} is not a folder: name one that holds labelled recordings")
    source = folder.resolve().name
    entries = read_onsets(folder) if (folder / ONSETS_FILE).is_file() else _afpdb_entries(folder)
    if entries:
        return [partial(_measured, source, entry, lead) for entry in entries]
    if labels := sorted(folder.glob("*.atr")):
        return [partial(labelled_stretches, source, path) for path in labels]
    raise AfscreenError(
        f"{folder} holds no {ONSETS_FILE}, afpdb records or .atr labels: see docs/risk-index.md"
    )


def _afpdb_entries(folder: Path) -> list[Entry]:
    """Records come in pairs from one subject. Of a `p` pair, the second ends at the onset."""
    entries = []
    for path in sorted(folder.glob("*.hea")):
        if name := re.fullmatch(r"([np])(\d\d)", path.stem):
            pair, second = divmod(int(name[2]) + 1, 2)
            with_af = Group.BEFORE_ONSET if second else Group.FAR_FROM_ONSET
            group = Group.NO_AF if name[1] == "n" else with_af
            entries.append(Entry(path, f"{name[1]}{pair}", group))
    return entries


def _measured(source: str, entry: Entry, lead: str | None) -> list[Stretch]:
    recording = read_recording(entry.path, entry.fs, entry.lead or lead)
    ecg_mv, fs = recording.ecg_mv, recording.fs
    stop = len(ecg_mv) if entry.onset_s is None else round(entry.onset_s * fs)
    if stop > len(ecg_mv) + fs:
        raise AfscreenError(
            f"{entry.path} ends at {len(ecg_mv) / fs:.0f} s, before its onset at "
            f"{entry.onset_s:g} s: correct {ONSETS_FILE}"
        )
    stop = min(stop, len(ecg_mv))
    longest_s = MAX_LEAD_S + WINDOW_S if entry.group is Group.BEFORE_ONSET else HALF_HOUR_S
    # Whole minutes, so that the last window ends at the onset.
    length_s = min(stop / fs // 60 * 60, longest_s)
    windows = list(measure_windows(ecg_mv[stop - round(length_s * fs) : stop], fs))
    values = as_rows([window.parameters for window in windows])
    lead_s = np.array([max(length_s - WINDOW_S - window.start_s, 0) for window in windows])
    fingerprint = hashlib.sha256(ecg_mv.astype(np.float32).tobytes()).hexdigest()[:12]
    by_timing = np.array([window.premature_per_min for window in windows])
    return [Stretch(source, entry.subject, fingerprint, entry.group, values, lead_s, by_timing)]
