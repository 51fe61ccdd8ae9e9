"""One connection's worth of uploading.

Each record is one statement that commits by itself. A link that keeps breaking still makes
headway, and leaves no transaction open on the server. A record is marked as uploaded only after
the server's answer; if that is lost, the record is sent again and the server knows it by its id.
"""

import logging
from collections.abc import Generator, Sequence

import pymysql

from afscreen.mysql import Address
from afscreen.mysql.connection import TIMEOUT_S
from afscreen.mysql.errors import ERASED, NO_PARENT
from afscreen.store import Store, outbox
from afscreen.store.kinds import KINDS, Kind
from afscreen.store.outbox import Parcel, Standing
from afscreen.store.reserve import using_reserve
from afscreen.upload.link import Link, Refusal, open_link
from afscreen.upload.reconcile import audit, follow_erasures, has_lost_newest, take_news

log = logging.getLogger(__name__)


def drain(
    store: Store, address: Address, *, retry_refused: bool = True, timeout_s: float = TIMEOUT_S
) -> Generator[int, None, None]:
    """Send all that the server lacks, and yield how many records of each batch it confirmed.

    Raises ServerError if the connection fails; the answers that came before that are kept.
    """
    with open_link(store, address, timeout_s) as link, using_reserve(store.path):
        yield from catch_up(link, retry_refused=retry_refused, thorough=True)


def catch_up(link: Link, *, retry_refused: bool, thorough: bool) -> Generator[int, None, None]:
    """As `drain`. Unless `thorough`, only a sign of a restore leads to an audit of every record."""
    take_news(link)
    if restored := has_lost_newest(link):
        audit(link)
    yield from send_all(link, Standing.WAITING)
    if thorough and not restored and audit(link):
        yield from send_all(link, Standing.WAITING)
    if retry_refused or restored:
        yield from send_all(link, Standing.REFUSED)


def send_all(
    link: Link, standing: Standing, kinds: Sequence[Kind] = KINDS
) -> Generator[int, None, None]:
    for batch in outbox.batches(link.store, standing, kinds):
        answers, failure = _send_batch(link, batch)
        if answers:
            outbox.settle(link.store, answers)
            yield sum(not why for why in answers.values())
        if failure:
            raise failure


def _send_batch(link: Link, batch: list[Parcel]) -> tuple[dict[int, str], pymysql.Error | None]:
    """The server's answers, as `outbox.settle` takes them, and the failure that ended them."""
    answers: dict[int, str] = {}
    for parcel in batch:
        try:
            refusal = _send(link, parcel)
        except pymysql.Error as failure:
            return answers, failure
        if refusal and refusal.code == ERASED:
            follow_erasures(link, [_subject_id(parcel)])
            continue
        answers[parcel.sequence] = refusal.reason if refusal else ""
        if refusal:
            log.debug("refused: %s %s: %s", parcel.kind.noun, parcel.columns["id"], refusal.reason)
    return answers, None


def _send(link: Link, parcel: Parcel) -> Refusal | None:
    """A lost session is sent again on the spot, since its alarm can't wait for an audit."""
    refusal = link.send(parcel)
    if refusal and refusal.code == NO_PARENT:
        with link.store.reading() as db:
            lost = outbox.entries(db, "record_id = ? AND state = 'uploaded'", _subject_id(parcel))
        for parent in outbox.parcels(link.store, lost):
            return link.send(parent) or link.send(parcel)
    return refusal


def _subject_id(parcel: Parcel) -> str:
    """Of the screen or session that the record is, or belongs to."""
    columns = parcel.columns
    return str(columns.get("screen_id") or columns.get("session_id") or columns["id"])
