"""The worker's half of a risk session: analysing its ECG and saving it, piece by piece."""

from collections import deque
from dataclasses import dataclass, replace

from afscreen.analysis.risk.monitor import RiskMonitor
from afscreen.analysis.risk.result import STEP_S
from afscreen.daemon.job import describe_failure
from afscreen.protocol.risk import TREND_WINDOWS, RiskTrend
from afscreen.records.capture import Capture
from afscreen.records.monitoring import RiskPoint, Session
from afscreen.store import Store, StoreError
from afscreen.store.monitoring import add_records, load_series, load_session
from afscreen.store.risk import add_signal

#: While the store refuses them, this many pieces (half an hour or more) wait in memory. Older
#: ones are saved as lost signal.
MAX_UNSAVED_PIECES = 60


@dataclass(frozen=True)
class Outcome:
    windows: int  # saved so far
    next_window_s: float  # of signal, from the start
    problem: str = ""  # Why nothing can be saved.
    fault: str = ""  # Why there will be no more windows. The signal is still saved.
    latest_index: float | None = None


class RiskLog:
    def __init__(self, store: Store, session: Session, fs: float) -> None:
        self._session = session
        self._store = store
        self._fs = fs
        self._monitor = RiskMonitor(fs)
        self._fault = ""
        self._latest_index: float | None = None
        self._points: deque[RiskPoint] = deque(maxlen=TREND_WINDOWS)
        self._signal: deque[Capture] = deque()
        self._dropped: list[int] = []  # The length of each piece that there was no room for.
        self._pieces = self._windows = self._samples = 0

    def outcome(self, problem: str = "") -> Outcome:
        wait_s = STEP_S if self._fault else self._monitor.seconds_to_next
        next_window_s = self._samples / self._fs + wait_s
        return Outcome(self._windows, next_window_s, problem, self._fault, self._latest_index)

    def add(self, capture: Capture) -> Outcome:
        capture = replace(capture, fs=self._fs)
        self._samples += capture.counts.size
        self._signal.append(capture)
        if len(self._signal) > MAX_UNSAVED_PIECES:
            self._dropped.append(self._signal.popleft().counts.size)
        if not self._fault:
            self._analyse(capture)
        try:
            self._save()
        except StoreError as error:
            return self.outcome(str(error))
        return self.outcome()

    def _analyse(self, capture: Capture) -> None:
        try:
            for window in self._monitor.feed(capture.ecg_mv):
                self._points.append(RiskPoint.of(window, self._session.id))
                self._latest_index = window.index
        except Exception as error:  # The signal that caused it is what is needed to mend it.
            self._fault, self._latest_index = describe_failure(error), None

    def _save(self) -> None:
        with self._store.writing() as db:
            add_records(db, self._session, *self._points)
            for piece, size in enumerate(self._dropped, self._pieces):
                add_signal(db, self._session.id, piece, Capture.gap(size, self._fs))
            for piece, capture in enumerate(self._signal, self._pieces + len(self._dropped)):
                add_signal(db, self._session.id, piece, capture)
        self._pieces += len(self._dropped) + len(self._signal)
        self._windows += len(self._points)
        for saved in (self._points, self._signal, self._dropped):
            saved.clear()


def load_trend(store: Store, session_id: str) -> RiskTrend:
    points = load_series(store, RiskPoint, session_id, TREND_WINDOWS)
    return RiskTrend(
        load_session(store, session_id),
        tuple(point.start_s for point in points),
        tuple(point.risk_index for point in points),
        points[-1] if points else None,
    )
