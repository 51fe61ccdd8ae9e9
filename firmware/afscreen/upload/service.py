"""Uploading for as long as the device runs: when to try, when to prune, and what to report."""

import logging
import random
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from afscreen.mysql import Address
from afscreen.protocol.upload import UploadStatus
from afscreen.records.backlog import Backlog
from afscreen.store import Store, StoreError, outbox
from afscreen.store.prune import prune, wants_pruning
from afscreen.store.reserve import using_reserve
from afscreen.system.failures import describe_failure
from afscreen.upload.drain import catch_up
from afscreen.upload.link import Link, open_link
from afscreen.upload.reconcile import is_held

#: How often the outbox and the free space are looked at. Other processes save records too.
POLL_S = 2.0

FIRST_BACKOFF_S = 2.0
#: So the outbox starts to drain within two minutes of the network's return.
MAX_BACKOFF_S = 120.0
RETRY_REFUSED_S = 3600.0
#: With nothing to send, it still looks this often for a restore, an erasure or an amendment.
LOOK_S = 300.0
#: It asks about every record at the start, when hurried, and this often.
AUDIT_S = 24 * 3600.0

log = logging.getLogger(__name__)


class UploadService:
    """`run` blocks, so give it a thread. Any thread may read `status`, or call `hurry` or `stop`.

    With no address it only counts.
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
        self._try_at = self._retry_refused_at = self._look_at = self._audit_at = clock()
        self._backlog = Backlog()
        self._sending = False
        self._problem = ""
        with suppress(StoreError):  # `turn` reports it.
            self._count()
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
            self._count()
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
            self._retry_refused_at = self._audit_at = now
            return True
        retry = self._backlog.refused and now >= self._retry_refused_at
        wanted = self._backlog.waiting or retry or self._problem or now >= self._look_at
        return now >= self._try_at and bool(wanted or wants_pruning(self._store))

    def _upload(self, address: Address) -> None:
        now = self._clock()
        retry_refused, thorough = now >= self._retry_refused_at, now >= self._audit_at
        self._sending = True
        try:
            with open_link(self._store, address) as link, using_reserve(self._store.path):
                self._prune(link)
                for _ in catch_up(link, retry_refused=retry_refused, thorough=thorough):
                    self._recover()
                    self._count()
                    self._prune(link)
                    if self._stopped:
                        return
            self._count()
        finally:
            self._sending = False
        self._recover()
        self._look_at = self._clock() + LOOK_S
        if retry_refused:
            self._retry_refused_at = self._clock() + RETRY_REFUSED_S
        if thorough:
            self._audit_at = self._clock() + AUDIT_S

    def _count(self) -> None:
        before, self._backlog = self._backlog, outbox.backlog(self._store)
        if self._backlog.refused > before.refused:
            log.warning("the server refused a record: %s", self._backlog.refusal)

    def _prune(self, link: Link) -> None:
        if deleted := prune(self._store, partial(is_held, link)):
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
