"""Records, reviewers and a visitor for the review's tests, the same on a server and in a store."""

import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from html import unescape

from afscreen.analysis.risk.result import RiskReason
from afscreen.mysql import Address
from afscreen.present.risk_wording import PARAMETERS
from afscreen.records.label import Label
from afscreen.records.monitoring import MapTrend, RiskPoint
from afscreen.records.reading import TwelveLead, TwelveLeadRhythm
from afscreen.review.reading import Reading
from afscreen.review.sources import Source
from afscreen.store import Store
from afscreen.store.records import add_records
from afscreen.system.clock import Timestamp
from tests.mariadb import query, send

NAME = "reviewer"
PASSWORD = "four unrelated words here"
NOON = Timestamp(datetime(2026, 3, 14, 12, tzinfo=UTC), trusted=True)

#: Each would do harm in a page, a statement, a spreadsheet or a path, if it were not kept as text.
AWKWARD = ["<img src=x onerror=f()>", "' OR 1=1; -- %s ?", '=1+1,"x"', "../..", "{{7*7}}&é#心🫀"]


@dataclass
class Clinic:
    """`admin` is the server's administrator, or None for a store."""

    source: Source
    admin: Address | None = None

    def add(self, *records):
        if self.admin:
            send(self.admin, *records)
            return records
        with Store(self.source.path) as store, store.writing() as db:
            add_records(db, *records)
        return records

    def spoil(self, table, record, **columns):
        """Change a row behind the back of every check, as damage or an old release might have."""
        sql = f"UPDATE {table} SET {', '.join(f'{name} = ?' for name in columns)} WHERE id = ?"
        if self.admin:
            query(self.admin, sql.replace("?", "%s"), *columns.values(), record.id)
            return
        with closing(sqlite3.connect(self.source.path)) as db, db:
            db.execute("DROP TRIGGER IF EXISTS readings_changed")
            db.execute(sql, (*columns.values(), record.id))

    def read(self, record, label, **changes):
        usual = {"twelve_lead": False, "note": "", "reviewer": NAME, "made": NOON}
        reading = Reading(screen_id=record.id, label=Label(label), **usual | changes)
        with self.source.open() as repository:
            (repository.add_unaided if reading.blind else repository.add_reading)(reading)
        return reading

    def twelve_lead(self, record, rhythm, **changes):
        usual = {"taken_at": record.recorded.utc, "reviewer": NAME, "made": NOON}
        found = TwelveLead(screen_id=record.id, rhythm=TwelveLeadRhythm(rhythm), **usual | changes)
        with self.source.open() as repository:
            repository.add(found)

    def history(self, record):
        with self.source.open() as repository:
            return repository.history(record.id)

    def readings(self, record):
        with self.source.open() as repository:
            return repository.readings(record.id)


@dataclass
class Clock:
    now_s: float = 0.0

    def __call__(self):
        return self.now_s


def submit(client, url, *, form_at=None, **fields):
    """Post as a browser does, with the token from the page that holds the form."""
    page = client.get(form_at or url, follow_redirects=True).text
    token = re.search(r'name="csrf_token" value="([^"]+)"', page)[1]
    return client.post(url, data={"csrf_token": token, **fields})


def open_form(client, url):
    """A page's hidden fields as they are now, and a function that posts them with others."""
    page = client.get(url, follow_redirects=True).text
    hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page))
    return lambda to="", **fields: client.post(url + to, data=hidden | fields)


def words(page):
    return " ".join(unescape(re.sub("<[^>]+>", " ", page)).split())


def screens_on(page):
    return re.findall(r'href="/screens/(\w+)', page)


def sign_in(client, url="/login", name=NAME, password=PASSWORD):
    return submit(client, url, username=name, password=password)


def minute(session, number, threat=10, **changes):
    """With `threat` None, a minute in which nothing was measured."""
    measured = {} if threat is None else {"morphology_threat": threat, "rhythm_threat": threat // 2}
    state = "monitoring" if measured else "no_signal"
    usual = {"state": state, "duration_s": 60.0, "events": 70, "valid_events": 70}
    return MapTrend(session_id=session.id, start_s=60.0 * number, **usual | measured | changes)


def window(session, number, index=0.4):
    return RiskPoint(
        session_id=session.id,
        start_s=60.0 * number,
        risk_index=index,
        parameters=dict.fromkeys(PARAMETERS, None if index is None else 12.0),
        reasons=(RiskReason.TOO_MUCH_NOISE,) if index is None else (),
        drivers={} if index is None else {"pac_per_min": 0.1, "sdnn_ms": -0.05},
        algorithm="test",
    )
