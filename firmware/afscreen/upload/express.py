"""A second connection, for what the central station needs at once: live status, and alarms.

It has a thread of its own, so no backlog, large record or audit can hold an alarm up.
"""

import logging
import threading
import time
from collections.abc import Callable, Sequence

from afscreen.mysql import Address
from afscreen.records.live import LiveStatus
from afscreen.records.monitoring import Monitor
from afscreen.store import Store, StoreError
from afscreen.store.kinds import KINDS
from afscreen.store.outbox import Standing
from afscreen.system.failures import describe_failure
from afscreen.upload.drain import send_all
from afscreen.upload.link import Link, open_link
from afscreen.upload.reconcile import has_lost_newest

#: How often the outbox is looked at while a monitor runs.
POLL_S = 0.5
#: Short, so that a bed is back on the central station soon after the network is.
RETRY_S = 3.0
TIMEOUT_S = 5.0
#: A status that could not be sent within this is dropped: the server would take it for new.
FRESH_S = 3.0

_Offer = tuple[float, Sequence[LiveStatus]]  # When it was made, and of what.
_KINDS = [kind for kind in KINDS if kind.express]

log = logging.getLogger(__name__)


class Express:
    """`run` blocks, so give it a thread. It connects only while a monitor is running."""

    def __init__(self, store: Store, address: Address, on_loss: Callable[[], None]) -> None:
        """`on_loss` is called when the server turns out to have lost records."""
        self._store = store
        self._address = address
        self._on_loss = on_loss
        self._wake = threading.Event()
        self._stopped = threading.Event()
        self._offered: _Offer = (0.0, ())
        self._sent: _Offer = self._offered

    def offer(self, statuses: Sequence[LiveStatus]) -> None:
        """All running monitors. Each offer is sent once, so a frozen daemon falls silent."""
        self._offered = (time.monotonic(), statuses)
        self._wake.set()

    def stop(self) -> None:
        self._stopped.set()
        self._wake.set()

    def run(self) -> None:
        while not self._stopped.is_set():
            if self._offered is self._sent:
                self._pause(None)
                continue
            try:
                with open_link(self._store, self._address, TIMEOUT_S) as link:
                    while not self._stopped.is_set() and self._send(link):
                        self._pause(POLL_S)
            except Exception as error:  # The main uploader meets the same fault, and reports it.
                log.debug("can't reach the central station: %s", describe_failure(error))
                self._stopped.wait(RETRY_S)

    def _pause(self, longest_s: float | None) -> None:
        self._wake.wait(longest_s)
        self._wake.clear()

    def _send(self, link: Link) -> bool:
        """False once no monitor is running."""
        offered_at, statuses = offered = self._offered
        if offered is not self._sent and (not statuses or time.monotonic() - offered_at < FRESH_S):
            running = {status.session.monitor: status for status in statuses}
            for monitor in Monitor:
                link.report_live(monitor, running.get(monitor))
        self._sent = offered
        try:
            if self._has_records():
                if has_lost_newest(link):
                    self._on_loss()
                for _ in send_all(link, Standing.WAITING, _KINDS):
                    if self._offered is not offered:  # A long queue must not starve the status.
                        return True
        except StoreError as error:  # The status still gets through, with its alarms.
            log.debug("can't send alarms: %s", error)
        return bool(statuses)

    def _has_records(self) -> bool:
        tables = ", ".join(f"'{kind.table}'" for kind in _KINDS)
        with self._store.reading() as db:
            sql = f"SELECT 1 FROM outbox WHERE state = 'waiting' AND kind IN ({tables})"
            return db.execute(sql).fetchone() is not None
