"""Finding out what has changed on the server: what it has lost, erased and amended."""

import logging
from collections.abc import Sequence
from contextlib import suppress

from afscreen.records.amendment import Amendment
from afscreen.store import outbox
from afscreen.store.erasure import follow_server
from afscreen.store.kinds import KIND_OF, KINDS, DamagedRecordError
from afscreen.store.outbox import Entry
from afscreen.store.records import add_row
from afscreen.store.seals import seal_of
from afscreen.upload.link import ASK_AT_ONCE, Link

_AMENDMENTS = KIND_OF[Amendment]

log = logging.getLogger(__name__)


def has_lost_newest(link: Link) -> bool:
    """A quick test for a restore, which takes away whatever came last. Ask before sending more."""
    newest = "state = 'uploaded' AND kind = ? ORDER BY sequence DESC LIMIT 1"
    with link.store.reading() as db:
        asked = [entry for kind in KINDS for entry in outbox.entries(db, newest, kind.table)]
    return bool(link.ask_about(asked).lost)


def audit(link: Link) -> int:
    """Ask about every confirmed record, and queue again those that are lost. Returns how many.

    It goes oldest first, so if it is cut short, `has_lost_newest` is still true.
    """
    lost, reached = 0, 0
    after = "sequence > ? AND +state = 'uploaded' ORDER BY sequence LIMIT ?"
    while True:
        with link.store.reading() as db:
            asked = outbox.entries(db, after, reached, ASK_AT_ONCE)
        if not asked:
            break
        lost += _settle_doubts(link, asked)
        reached = asked[-1].sequence
    if lost:
        log.warning("the server has lost %d records: sending them again", lost)
    return lost


def is_held(link: Link, asked: Sequence[Entry]) -> bool:
    """Whether the server holds them all at this moment. Any that it has lost are queued again."""
    return not _settle_doubts(link, asked)


def take_news(link: Link) -> None:
    """Follow the server's erasures, and the amendments that were made on the review page."""
    erased_ids, amendments = link.news()
    follow_erasures(link, erased_ids)
    wanted = (
        "SELECT (EXISTS (SELECT 1 FROM screens WHERE id = :screen_id)"
        " OR EXISTS (SELECT 1 FROM sessions WHERE id = :session_id))"
        " AND NOT EXISTS (SELECT 1 FROM amendments WHERE id = :id)"
    )
    with link.store.reading() as db:
        new = [row for row in amendments if db.execute(wanted, row).fetchone()[0]]
    for row in new:
        with suppress(DamagedRecordError), link.store.writing() as db:
            _AMENDMENTS.from_columns(row)
            if (
                seal_of(_AMENDMENTS, row) == row["checksum"]
                and db.execute(wanted, row).fetchone()[0]
            ):
                add_row(db, _AMENDMENTS, {c.name: row[c.name] for c in _AMENDMENTS.columns})
                db.execute("UPDATE outbox SET state = 'uploaded' WHERE record_id = :id", row)


def follow_erasures(link: Link, erased_ids: Sequence[str]) -> None:
    if erased := follow_server(link.store, erased_ids):
        log.info("erased %d screens or sessions, as the server has", erased)


def _settle_doubts(link: Link, asked: Sequence[Entry]) -> int:
    holdings = link.ask_about(asked)
    if holdings.lost:
        outbox.send_again(link.store, holdings.lost)
    follow_erasures(link, holdings.erased_ids)
    return len(holdings.lost)
