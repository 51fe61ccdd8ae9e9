"""Records, reviewers and a visitor for the review's tests, the same on a server and in a store."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

from afscreen.analysis.risk.result import PARAMETERS, RiskReason
from afscreen.evaluation.reference import Label
from afscreen.mysql import Address
from afscreen.records.monitoring import MapTrend, RiskPoint
from afscreen.records.screen import ScreenRecord
from afscreen.review.reading import Reading
from afscreen.review.sources import Source
from afscreen.store import Store
from afscreen.store.monitoring import add_records
from afscreen.store.screens import save_screen
from afscreen.system.clock import Timestamp
from tests.mariadb import send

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
        with Store(self.source.path) as store:
            for record in records:
                if isinstance(record, ScreenRecord):
                    save_screen(store, record)
                else:
                    with store.writing() as db:
                        add_records(db, record)
        return records

    def read(self, record, label, **changes):
        usual = {"twelve_lead": False, "note": "", "reviewer": NAME, "made": NOON}
        reading = Reading(screen_id=record.id, label=Label(label), **usual | changes)
        with self.source.open() as repository:
            repository.add_reading(reading)
        return reading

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
