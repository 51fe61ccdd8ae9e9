"""Records on their way from a job to the store, which may refuse them for a long time."""

import logging
from collections import deque
from concurrent.futures import Future
from copy import deepcopy

from afscreen.daemon.job import Context, describe_failure
from afscreen.records.monitoring import Record, SignalStrip
from afscreen.store.memos import write_memo
from afscreen.store.monitoring import add_records

RETRY_S = 5.0

#: With this many records waiting, strips are dropped. They are large, and the others are not.
MAX_WAITING_FOR_STRIP = 500

log = logging.getLogger(__name__)


class Journal:
    """It saves records in order, with a memo. Any thread may `add`; the rest is for the loop."""

    def __init__(self, context: Context, memo_name: str) -> None:
        self.problem = ""
        self._context = context
        self._memo_name = memo_name
        self._records: deque[Record] = deque()
        self._memo: object = None
        self._memo_changed = False
        self._work: Future[None] | None = None
        self._retry_at = 0.0

    def add(self, *records: Record) -> None:
        is_full = len(self._records) >= MAX_WAITING_FOR_STRIP
        self._records.extend([r for r in records if not (is_full and isinstance(r, SignalStrip))])

    def remember(self, memo: object) -> None:
        """Save a copy of this with the next records. None clears it."""
        self._memo, self._memo_changed = deepcopy(memo), True

    def step(self) -> None:
        if self._work and self._work.done():
            error, self._work = self._work.exception(), None
            problem = describe_failure(error) if error else ""
            if problem and problem != self.problem:
                log.warning("%s", problem)
            self.problem = problem
            if problem:
                self._retry_at, self._memo_changed = self._context.clock() + RETRY_S, True
        has_news = self._records or self._memo_changed
        if has_news and self._work is None and self._context.clock() >= self._retry_at:
            self.flush()

    def flush(self) -> None:
        """Save after whatever the worker has been given already."""
        self._memo_changed = False
        self._work = self._context.worker.submit(self._save, self._memo)

    def _save(self, memo: object) -> None:
        records = self._records.copy()
        with self._context.store.writing() as db:
            add_records(db, *records)
            write_memo(db, self._memo_name, memo)
        for _ in records:
            self._records.popleft()
