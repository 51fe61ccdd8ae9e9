"""Saving a MAP session in the background, so that a slow or full card never delays an alarm."""

import logging
from concurrent.futures import Executor, Future
from copy import deepcopy

from afscreen.daemon import map_log
from afscreen.daemon.job import describe_failure
from afscreen.daemon.map_log import Memo, Start, Unsaved
from afscreen.records.monitoring import Record
from afscreen.store import Store
from afscreen.store.map import Setup
from afscreen_gateware.events import Event
from afscreen_gateware.registers import FIFO_EVENTS

#: Events are saved this often, to spare the card. Anything else is saved at once.
SAVE_EVERY_MS = 5000

#: Unsaved events fill the FPGA's FIFO, which bounds them. This bounds them across its restarts.
MAX_UNSAVED = 4 * FIFO_EVENTS

log = logging.getLogger(__name__)


class Saver:
    def __init__(self, store: Store, worker: Executor, memo: Memo) -> None:
        """`memo` is the session's own, which it goes on changing."""
        self.saved: Start | None = deepcopy(memo.start)  # Its events may be acknowledged.
        self.problem = ""
        self.trend_until_s = 0.0
        self._memo = self._saving_memo = memo
        self._store = store
        self._worker = worker
        self._waiting = Unsaved()
        self._saving = Unsaved()
        self._work: Future[float] | None = None
        self._tried_at_ms: int | None = None

    def add_event(self, event: Event) -> bool:
        """False if there is no room for it."""
        has_room = len(self._saving.events) + len(self._waiting.events) < MAX_UNSAVED
        if has_room:
            self._waiting.events.append(event)
        return has_room

    def add_setup(self, time_ms: int, setup: Setup) -> None:
        if len(self._waiting.setups) < MAX_UNSAVED:
            self._waiting.setups[time_ms] = setup
        self._tried_at_ms = None

    def add(self, record: Record) -> None:
        self._waiting.records.append(record)
        self._tried_at_ms = None

    def save_if_due(self, now_ms: int) -> None:
        is_due = self._tried_at_ms is None or abs(now_ms - self._tried_at_ms) >= SAVE_EVERY_MS
        if is_due and self._work is None:
            self._tried_at_ms = now_ms
            self._saving, self._waiting = self._waiting, Unsaved()
            self._saving_memo = deepcopy(self._memo)
            self._work = self._worker.submit(
                map_log.save, self._store, self._saving_memo, self._saving
            )

    def save_now(self, *, last: bool = False) -> None:
        """Raises StoreError, after which the session can still go on."""
        self.collect(wait=True)
        self.trend_until_s = map_log.save(self._store, self._memo, self._waiting, last=last)
        self._waiting, self.problem = Unsaved(), ""

    def collect(self, *, wait: bool = False) -> None:
        """Take in the outcome of the save under way. What it could not save waits for the next."""
        if self._work is None or not (wait or self._work.done()):
            return
        if error := self._work.exception():
            if (problem := describe_failure(error)) != self.problem:
                log.warning("%s", problem)
            self.problem = problem
            self._saving.extend(self._waiting)
            self._waiting = self._saving
        else:
            self.trend_until_s, self.problem = self._work.result(), ""
            self.saved = self._saving_memo.start
        self._saving, self._work = Unsaved(), None
