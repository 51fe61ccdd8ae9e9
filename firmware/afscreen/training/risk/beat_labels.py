"""Stretches from beat and rhythm labels alone, as in ltafdb. They have no P wave."""

import hashlib
from pathlib import Path

import numpy as np
import wfdb
from numpy.typing import NDArray

from afscreen.analysis.risk.ectopy import MAX_RR_S, MIN_RR_S, Intervals
from afscreen.analysis.risk.model import as_rows
from afscreen.analysis.risk.result import STEP_S, WINDOW_S, RiskReason
from afscreen.analysis.risk.windows import MIN_WATCHED_S, Measurement
from afscreen.errors import AfscreenError
from afscreen.training.risk.stretch import HALF_HOUR_S, MAX_LEAD_S, Group, Stretch
from afscreen_gateware.common.arrays import Floats, runs

# As in afpdb, a stretch is far from AF if there is none for 45 minutes on each side.
FAR_S = 45 * 60
# The usual least length of an episode. A shorter burst is left out of the windows, and no more.
MIN_EPISODE_S = 30
_NORMAL, _ATRIAL, _OTHER = tuple("NLRB"), tuple("AaJS"), tuple("VrFejnE/fQ?")


def labelled_stretches(source: str, path: Path) -> list[Stretch]:
    """One before each onset that follows half an hour without AF, and one amid each long calm."""
    try:
        marks = wfdb.rdann(str(path.absolute().with_suffix("")), "atr")
        times_s = marks.sample / marks.fs
    except (ValueError, IndexError, TypeError):
        raise AfscreenError(f"{path} is not a WFDB annotation file with its header") from None
    symbols = np.array(marks.symbol, dtype=str)
    in_af = _in_af(marks.aux_note)
    episodes = [
        (times_s[start], times_s[stop - 1]) for start, stop in zip(*runs(in_af), strict=True)
    ]
    episodes = [
        (start_s, stop_s) for start_s, stop_s in episodes if stop_s - start_s >= MIN_EPISODE_S
    ]
    if not episodes:
        return []
    is_beat = np.isin(symbols, _NORMAL + _ATRIAL + _OTHER)
    beats_s, kinds = times_s[is_beat], np.where(in_af, "Q", symbols)[is_beat]
    fingerprint = hashlib.sha256(path.read_bytes()).hexdigest()[:12]

    def stretch(group: Group, stop_s: float, length_s: float) -> Stretch:
        lead_s = np.arange(0.0, length_s - WINDOW_S + 1, STEP_S)[::-1]
        windows = [_window(beats_s, kinds, stop_s - each) for each in lead_s]
        rows = as_rows([window.parameters for window in windows])
        by_timing = np.array([window.premature_per_min for window in windows])
        subject = f"{source}/{path.stem}"
        return Stretch(
            source, subject, fingerprint, group, rows, lead_s, by_timing, labels_only=True
        )

    stretches = []
    calm_from_s = [times_s[0], *(stop_s for _, stop_s in episodes)]
    calm_to_s = [*(start_s for start_s, _ in episodes), times_s[-1]]
    for number, (from_s, to_s) in enumerate(zip(calm_from_s, calm_to_s, strict=True)):
        if number < len(episodes) and to_s - from_s >= HALF_HOUR_S:
            length_s = min(to_s - from_s, MAX_LEAD_S + WINDOW_S)
            stretches.append(stretch(Group.BEFORE_ONSET, to_s, length_s))
        if to_s - from_s >= HALF_HOUR_S + 2 * FAR_S:
            stop_s = (from_s + to_s + HALF_HOUR_S) / 2
            stretches.append(stretch(Group.FAR_FROM_ONSET, stop_s, HALF_HOUR_S))
    return stretches


def _in_af(notes: list[str]) -> NDArray[np.bool_]:
    """For each mark, whether the last rhythm named was fibrillation or flutter."""
    changes = [index for index, note in enumerate(notes) if note.startswith("(")]
    atrial = np.array([False, *(notes[index].startswith("(AF") for index in changes)])
    return atrial[np.searchsorted(changes, np.arange(len(notes)), side="right")]


def _window(beats_s: Floats, kinds: NDArray[np.str_], stop_s: float) -> Measurement:
    inside = slice(*np.searchsorted(beats_s, [stop_s - WINDOW_S, stop_s]))
    times_s, kinds = beats_s[inside], kinds[inside]
    rr_s, sinus = np.diff(times_s), np.isin(kinds, _NORMAL)
    watched = (rr_s > MIN_RR_S) & (rr_s < MAX_RR_S)
    normal, atrial = watched & sinus[1:] & sinus[:-1], watched & np.isin(kinds[1:], _ATRIAL)
    intervals = Intervals(times_s[1:], rr_s, watched, normal, atrial)
    if intervals.watched_s < MIN_WATCHED_S:
        return Measurement.refused(0, RiskReason.TOO_LITTLE_SIGNAL)
    return Measurement.of(0, intervals, None)
