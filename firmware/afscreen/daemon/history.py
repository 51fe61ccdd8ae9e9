"""Stored screens, for clients to show."""

from collections.abc import Mapping

from afscreen.daemon.job import Context, Handler, Job
from afscreen.protocol.base import Command
from afscreen.protocol.history import GetScreen, ListScreens, ScreenDetail, ScreenRow
from afscreen.store.screens import list_screens, load_screen
from afscreen.strip import display_strip, to_points


class HistoryJob(Job):
    def __init__(self, context: Context) -> None:
        self._store = context.store
        self._worker = context.worker

    def handlers(self) -> Mapping[type[Command], Handler]:
        submit = self._worker.submit
        return {
            ListScreens: lambda asked: submit(list_screens, self._store, asked.offset, asked.limit),
            GetScreen: lambda asked: submit(self._detail, asked.id),
        }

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
