"""Stored screens and sessions, for clients to show."""

from collections.abc import Mapping

from afscreen.daemon.job import Context, Handler, Job
from afscreen.present.filtering import display_strip, to_points
from afscreen.protocol.base import Command
from afscreen.protocol.history import GetScreen, ListScreens, ScreenDetail, ScreenRow
from afscreen.protocol.sessions import ListSessions, SessionPage
from afscreen.store.monitoring import list_sessions
from afscreen.store.screens import list_screens, load_screen


class HistoryJob(Job):
    def __init__(self, context: Context) -> None:
        self._store = context.store
        self._worker = context.worker

    def handlers(self) -> Mapping[type[Command], Handler]:
        submit = self._worker.submit
        return {
            ListScreens: lambda asked: submit(list_screens, self._store, asked.offset, asked.limit),
            GetScreen: lambda asked: submit(self._detail, asked.id),
            ListSessions: lambda asked: submit(self._sessions, asked),
        }

    def _sessions(self, asked: ListSessions) -> SessionPage:
        total, rows = list_sessions(self._store, asked.monitor, asked.offset, asked.limit)
        return SessionPage(asked.monitor, asked.offset, total, tuple(rows))

    def _detail(self, screen_id: str) -> ScreenDetail:
        record = load_screen(self._store, screen_id)
        row = ScreenRow(
            id=record.id,
            recorded_at=record.recorded.utc,
            clock_trusted=record.recorded.trusted,
            patient_code=record.patient_code,
            simulated=record.simulated,
            verdict=record.result.verdict,
            heart_rate_bpm=record.result.heart_rate_bpm,
        )
        capture = record.capture
        strip = to_points(display_strip(capture.ecg_mv, capture.fs))
        return ScreenDetail(row, record.result, strip, capture.fs)
