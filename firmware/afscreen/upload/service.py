"""Uploading for as long as the device runs: when to try, when to prune, and what to report."""

import logging
import random
import threading
import time
from collections.abc import Callable
from contextlib import closing

from afscreen.daemon.job import describe_failure
from afscreen.mysql import Address
from afscreen.protocol.upload import UploadStatus
from afscreen.store import Store, outbox
from afscreen.store.prune import prune
from afscreen.upload.drain import drain

#: How often the outbox and the free space are looked at. Other processes save records too.
POLL_S = 2.0

FIRST_BACKOFF_S = 2.0
#: So the outbox starts to drain within two minutes of the network's return.
MAX_BACKOFF_S = 120.0
RETRY_REFUSED_S = 3600.0

log = logging.getLogger(__name__)


class UploadService:
    """`run` blocks, so give it a thread. Any thread may read `status`, or call `hurry` or `stop`.

    With no address it only counts and prunes.
    """

    def __init__(
        self, store: Store, address: Address | None, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._store = store
        self._address = address
        self._clock = clock
        self._wake = threading.Event()
        self._hurried = threading.Event()
        self._stopped = False
        self._backoff_s = FIRST_BACKOFF_S
        self._try_at = self._retry_refused_at = clock()
        self._backlog = outbox.backlog(store)
        self._sending = False
        self._problem = ""
        self._hurried.set()  # A wrong setting shows at the start, even with nothing to send.

    @property
    def status(self) -> UploadStatus:
        return UploadStatus(str(self._address or ""), self._backlog, self._sending, self._problem)

    def hurry(self) -> None:
        self._hurried.set()
        self._wake.set()

    def stop(self) -> None:
        """`run` returns after the batch under way, or its timeout."""
        self._stopped = True
        self._wake.set()

    def run(self) -> None:
        while not self._stopped:
            self.turn()
            self._wake.wait(POLL_S)
            self._wake.clear()

    def turn(self) -> None:
        """Look once, and upload if it is time to."""
        try:
            self._tend_store()
            if self._address is None:
                self._problem = ""
            elif self._is_due():
                self._upload(self._address)
        except Exception as error:  # Whatever it was, the records must get another chance.
            self._back_off(describe_failure(error))

    def _is_due(self) -> bool:
        now = self._clock()
        if self._hurried.is_set():
            self._hurried.clear()
            self._retry_refused_at = now
            return True
        retry = self._backlog.refused and now >= self._retry_refused_at
        return now >= self._try_at and bool(self._backlog.waiting or retry or self._problem)

    def _upload(self, address: Address) -> None:
        retry_refused = self._clock() >= self._retry_refused_at
        self._sending = True
        try:
            with closing(drain(self._store, address, retry_refused=retry_refused)) as batches:
                for _ in batches:
                    self._recover()
                    self._tend_store()
                    if self._stopped:
                        return
        finally:
            self._sending = False
        self._recover()
        if retry_refused:
            self._retry_refused_at = self._clock() + RETRY_REFUSED_S

    def _tend_store(self) -> None:
        before, self._backlog = self._backlog, outbox.backlog(self._store)
        if self._backlog.refused > before.refused:
            log.warning("the server refused a record: %s", self._backlog.refusal)
        if deleted := prune(self._store):
            log.info("the card is nearly full: deleted %d uploaded screens or sessions", deleted)

    def _recover(self) -> None:
        if self._problem:
            log.info("uploading works again")
        self._problem, self._backoff_s, self._try_at = "", FIRST_BACKOFF_S, self._clock()

    def _back_off(self, problem: str) -> None:
        if problem != self._problem:
            log.warning("can't upload: %s", problem)
        self._problem = problem
        # The spread keeps a ward's devices from all coming back in the same second.
        self._try_at = self._clock() + self._backoff_s * random.uniform(0.5, 1)
        self._backoff_s = min(2 * self._backoff_s, MAX_BACKOFF_S)
