"""Saving MAP sessions in the background, so that a slow or full card holds nothing up."""

import logging
from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from copy import deepcopy
from dataclasses import replace

from afscreen.daemon import map_log
from afscreen.daemon.job import describe_failure
from afscreen.daemon.map_log import Memo, Start, Unsaved
from afscreen.records.monitoring import Record, SignalStrip
from afscreen.store import Store
from afscreen.store.map import Setup
from afscreen_gateware.events import Event
from afscreen_gateware.registers import FIFO_EVENTS

#: Events are saved this often, to spare the card. Anything else is saved at once.
SAVE_EVERY_S = 5.0

#: A save that takes this long has failed, as far as anyone at the bedside is concerned.
STUCK_S = 30.0

#: While the store refuses them, this many events wait in memory, and as many strips: 80 MB at most.
MAX_UNSAVED = 4 * FIFO_EVENTS

log = logging.getLogger(__name__)


class Saver:
    def __init__(self, store: Store, worker: Executor, timer: Callable[[], float]) -> None:
        self.saved: Start | None = None  # Its events may be acknowledged to the FPGA.
        self.problem = ""
        self.trend_until_s = 0.0
        self._store = store
        self._worker = worker
        self._timer = timer
        self._open: Unsaved | None = None  # Its memo is the session's own, which goes on changing.
        self._waiting: list[Unsaved] = []
        self._saving: list[Unsaved] = []
        self._work: Future[float] | None = None
        self._began_s = self._due_s = 0.0

    def follow(self, memo: Memo) -> None:
        """Take up a session. Its events so far are in the store, or are waiting here."""
        self._open, self.saved, self.trend_until_s = Unsaved(memo), deepcopy(memo.start), 0.0

    def leave(self) -> None:
        """The session that was followed has nothing more to add."""
        self._cut(last=True)
        self._open, self._due_s = None, 0.0

    def add_event(self, event: Event) -> bool:
        """False if there is no room for it."""
        has_room = sum(len(batch.events) for batch in self._batches()) < MAX_UNSAVED
        if has_room:
            self._followed.events.append(event)
        return has_room

    def add_setup(self, time_ms: int, setup: Setup) -> None:
        if sum(len(batch.setups) for batch in self._batches()) < MAX_UNSAVED:
            self._followed.setups[time_ms] = setup
        self._due_s = 0.0

    def add(self, *records: Record) -> None:
        for record in records:
            held = sum(len(batch.records) for batch in self._batches())
            if held < MAX_UNSAVED or not isinstance(record, SignalStrip):
                self._followed.records.append(record)
            self._due_s = 0.0

    def save_if_due(self) -> None:
        if self._work or self._timer() < self._due_s or not (self._open or self._waiting):
            return
        self._began_s = self._timer()
        self._due_s = self._began_s + SAVE_EVERY_S
        self._cut(last=False)
        self._saving, self._waiting = self._waiting, []
        self._work = self._worker.submit(map_log.save, self._store, self._saving)

    def save_now(self, timeout_s: float | None = None) -> None:
        """Wait for a save of all there is. What it can't save in time is kept for later."""
        self.collect(timeout_s)
        self._due_s = 0.0
        self.save_if_due()
        self.collect(timeout_s)

    def collect(self, timeout_s: float | None = 0) -> None:
        """Take in the outcome of the save under way. What it could not save waits for the next."""
        if self._work is None:
            return
        if not wait([self._work], timeout_s).done:
            if self._timer() - self._began_s > STUCK_S:
                self.problem = "The card does not answer."
            return
        if error := self._work.exception():
            if (problem := describe_failure(error)) != self.problem:
                log.warning("%s", problem)
            self.problem = problem
            self._waiting[:0] = self._saving
        else:
            self.problem, latest = "", self._saving[-1]
            if not latest.last and not self._waiting:  # It is of the session still followed.
                self.trend_until_s, self.saved = self._work.result(), latest.memo.start
        self._saving, self._work = [], None

    @property
    def _followed(self) -> Unsaved:
        assert self._open is not None
        return self._open

    def _batches(self) -> list[Unsaved]:
        return [*self._saving, *self._waiting, self._followed]

    def _cut(self, *, last: bool) -> None:
        """Put what the session has so far in the queue, with a copy of its memo."""
        if self._open is None:
            return
        batch = replace(self._open, memo=deepcopy(self._open.memo), last=last)
        self._open = Unsaved(self._open.memo)
        if self._waiting and not self._waiting[-1].last:
            self._waiting[-1].extend(batch)
        else:
            self._waiting.append(batch)
