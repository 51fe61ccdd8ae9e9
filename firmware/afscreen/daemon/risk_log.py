"""The worker's half of a risk session: analysing its ECG and saving it, piece by piece."""

import time
from dataclasses import dataclass, replace
from pathlib import Path

from afscreen.analysis.risk.monitor import RiskMonitor
from afscreen.records.capture import Capture
from afscreen.records.monitoring import RiskPoint, Session
from afscreen.store import Store, StoreError
from afscreen.store.memos import read_memo, write_memo
from afscreen.store.monitoring import add_records
from afscreen.store.risk import add_signal

#: While the store refuses them, this many pieces (half an hour or more) wait in memory.
MAX_UNSAVED_PIECES = 60

#: A continuous session is taken up again after a restart of the daemon, but not after a long one
#: or a power cut: by then the electrodes may be on someone else.
RESUME_WITHIN_S = 300.0

_MEMO = "risk"
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")


@dataclass(frozen=True)
class Outcome:
    windows: int  # saved so far
    next_window_s: float  # of signal, from the start
    problem: str = ""


@dataclass(frozen=True)
class _LastSeen:
    patient_code: str
    boot_id: str
    monotonic_s: float


class RiskLog:
    def __init__(self, store: Store, session: Session, fs: float, continuous: bool) -> None:
        self.session = session
        self._store = store
        self._fs = fs
        self._continuous = continuous
        self._monitor = RiskMonitor(fs)
        self._unsaved: list[tuple[Capture, list[RiskPoint]]] = []
        self._pieces = self._windows = self._samples = 0

    def outcome(self, problem: str = "") -> Outcome:
        next_window_s = self._samples / self._fs + self._monitor.seconds_to_next
        return Outcome(self._windows, next_window_s, problem)

    def add(self, capture: Capture) -> Outcome:
        """Raises StoreError once too much is waiting to be saved."""
        capture = replace(capture, fs=self._fs)
        self._samples += capture.counts.size
        windows = self._monitor.feed(capture.ecg_mv)
        self._unsaved.append((capture, [RiskPoint.of(w, self.session.id) for w in windows]))
        try:
            self._save()
        except StoreError as error:
            if len(self._unsaved) >= MAX_UNSAVED_PIECES:
                raise
            return self.outcome(str(error))
        return self.outcome()

    def _save(self) -> None:
        points = [point for _, points in self._unsaved for point in points]
        with self._store.writing() as db:
            add_records(db, self.session, *points)
            for piece, (capture, _) in enumerate(self._unsaved, self._pieces):
                add_signal(db, self.session.id, piece, capture)
            if self._continuous:
                seen = _LastSeen(self.session.patient_code, _boot_id(), time.monotonic())
                write_memo(db, _MEMO, seen)
        self._pieces += len(self._unsaved)
        self._windows += len(points)
        self._unsaved.clear()


def patient_to_resume(store: Store) -> str | None:
    """The patient's code, if a continuous session was running a moment ago."""
    seen = read_memo(store, _MEMO, _LastSeen)
    if seen and seen.boot_id == _boot_id():
        return seen.patient_code if time.monotonic() - seen.monotonic_s < RESUME_WITHIN_S else None
    return None


def forget_patient(store: Store) -> None:
    with store.writing() as db:
        write_memo(db, _MEMO, None)


def _boot_id() -> str:
    return _BOOT_ID.read_text().strip() if _BOOT_ID.exists() else ""
