"""Stored screens and sessions, for clients to show and to amend."""

from collections.abc import Mapping
from concurrent.futures import Future
from datetime import datetime, time, timedelta

from afscreen.daemon.job import Context, Handler, Job
from afscreen.errors import AfscreenError
from afscreen.present.filtering import display_strip, to_points
from afscreen.protocol.alarms import Monitors
from afscreen.protocol.base import Command
from afscreen.protocol.history import (
    Amend,
    Amended,
    GetScreen,
    ListScreens,
    ScreenDetail,
    ScreenPage,
    ScreenRow,
)
from afscreen.protocol.screening import Subject
from afscreen.protocol.sessions import ListSessions, SessionPage
from afscreen.records.monitoring import Session
from afscreen.records.screen import ScreenRecord
from afscreen.store.amendments import amend, amendments_of
from afscreen.store.monitoring import list_sessions
from afscreen.store.records import load_record
from afscreen.store.screens import list_screens, load_screen

AUTHOR = "touchscreen"

#: How far back among a patient's screens to look for the one before a given one.
_LOOK_BACK = 20


class HistoryJob(Job):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._store = context.store

    def handlers(self) -> Mapping[type[Command], Handler]:
        submit = self._context.worker.submit
        return {
            ListScreens: lambda asked: submit(self._screens, asked),
            GetScreen: lambda asked: submit(self._detail, asked.id),
            ListSessions: lambda asked: submit(self._sessions, asked),
            Amend: self._amend,
        }

    def _screens(self, asked: ListScreens) -> ScreenPage:
        since = until = None
        if asked.day:
            since, until = (
                datetime.combine(asked.day + timedelta(days), time()).astimezone()
                for days in (0, 1)
            )
        found = list_screens(
            self._store,
            asked.offset,
            asked.limit,
            patient_code=asked.patient_code or None,
            since=since,
            until=until,
        )
        return ScreenPage(found.offset, found.total, found.rows, asked.patient_code, asked.day)

    def _sessions(self, asked: ListSessions) -> SessionPage:
        total, rows = list_sessions(self._store, asked.monitor, asked.offset, asked.limit)
        return SessionPage(asked.monitor, asked.offset, total, tuple(rows))

    def _detail(self, screen_id: str) -> ScreenDetail:
        record = load_screen(self._store, screen_id)
        capture = record.capture
        previous = self._previous(record)
        return ScreenDetail(
            ScreenRow.of(record),
            record.result,
            to_points(display_strip(capture.ecg_mv, capture.fs)),
            capture.fs,
            Subject(record.age_years, record.sex, record.symptoms, record.consented),
            previous.verdict if previous else None,
            len(amendments_of(self._store, record.id)),
        )

    def _previous(self, record: ScreenRecord) -> ScreenRow | None:
        if not record.patient_code:
            return None
        code, site = record.patient_code, record.site
        rows = iter(list_screens(self._store, 0, _LOOK_BACK, patient_code=code, site=site).rows)
        if record.id not in (row.id for row in rows):  # This also skips the later ones.
            return None
        return next((row for row in rows if not row.voided), None)

    def _amend(self, asked: Amend) -> Future[Amended]:
        if asked.patient_code is None and asked.voided is None:
            raise AfscreenError("An amendment needs a code, or says whether to void.")
        running = (self._context.state(Monitors) or Monitors()).statuses
        if any(status.session.id == asked.id for status in running):
            raise AfscreenError("Stop this monitor before correcting or voiding its session.")
        return self._context.worker.submit(self._save_amendment, asked)

    def _save_amendment(self, asked: Amend) -> Amended:
        store = self._store
        with store.reading() as db:
            is_session = db.execute("SELECT 1 FROM sessions WHERE id = ?", (asked.id,)).fetchone()
        kind: type[Session | ScreenRecord] = Session if is_session else ScreenRecord
        code, voided, reason = asked.patient_code, asked.voided, asked.reason
        amend(store, kind, asked.id, author=AUTHOR, patient_code=code, voided=voided, reason=reason)
        now = load_record(store, kind, asked.id)
        return Amended(now.id, now.patient_code, now.voided, len(amendments_of(store, now.id)))
