"""The screen, from the Start button to a saved result."""

import logging
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass, replace
from datetime import timedelta

from msgspec import structs

from afscreen.analysis.result import Reason, ScreenResult, Verdict
from afscreen.daemon import gate
from afscreen.daemon.job import Context, Handler, Job, describe_failure
from afscreen.daemon.recorder import Recorder
from afscreen.errors import AfscreenError
from afscreen.protocol.base import Command
from afscreen.protocol.screening import (
    EndScreen,
    Phase,
    Restart,
    ScreenProgress,
    StartScreen,
    why_not_in_study,
)
from afscreen.protocol.system import SensorStatus
from afscreen.records.capture import Capture
from afscreen.records.screen import Provenance, ScreenRecord, Source, analyse
from afscreen.store.screens import save_screen
from afscreen.system import clock

RETRY_SAVE_S = 5.0

log = logging.getLogger(__name__)


@dataclass
class _Finishing:
    """A whole recording on its way to the store."""

    work: Future[ScreenRecord]
    record: ScreenRecord | None = None  # Set once it is analysed.
    retry_at: float | None = None
    dismissed: bool = False


class ScreenJob(Job):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._recorder: Recorder | None = None
        self._finishing: _Finishing | None = None
        self._asked = StartScreen()
        self._study = ""  # As it was named when consent was given.
        self._on_display: ScreenRecord | None = None
        self._previous: Verdict | None = None
        self._give_up_at = 0.0
        self._show(Phase.IDLE)

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {StartScreen: self._start, EndScreen: self._end}

    def feed(self, samples: Capture) -> None:
        if self._recorder and (capture := self._recorder.feed(samples)):
            self._recorder = None
            self._analyse(capture)

    def interrupt(self) -> None:
        if self._recorder:
            self._recorder.interrupt(Restart.SENSOR_LOST)

    def step(self) -> None:
        if self._recorder:
            self._follow(self._recorder)
        elif self._finishing and self._finishing.work.done():
            self._finish(self._finishing)

    def fail(self, problem: str) -> None:
        """A recording under way is given up. One that has finished is still saved."""
        if self._recorder:
            self._recorder = None
            self._show(Phase.FAILED, problem=problem)

    def close(self) -> None:
        if self._finishing:
            try:
                self._save(self._finishing.record or self._finishing.work.result())
            except AfscreenError as error:
                log.error("a screen was never saved: %s", error)

    def _start(self, command: StartScreen) -> None:
        if self._recorder:
            raise AfscreenError("A screen is already running. Cancel it first.")
        if self._finishing:
            raise AfscreenError("The last screen is not saved yet. Wait, or free some space.")
        gate.check_may_record(self._context, command.patient_code)
        study, code = self._context.settings.study, command.patient_code
        if command.subject.consented and (
            problem := why_not_in_study(study, code, command.subject)
        ):
            raise AfscreenError(problem)
        shown, self._on_display = self._on_display, None
        self._previous = shown.result.verdict if shown and shown.patient_code == code else None
        self._asked, self._study = command, study.name if command.subject.consented else ""
        self._recorder = Recorder()
        self._give_up_at = self._context.clock() + gate.MAX_WAIT_S
        self._follow(self._recorder)

    def _end(self, _: EndScreen) -> None:
        self._recorder = self._on_display = None
        if self._finishing:
            self._finishing.dismissed = True
        self._context.publish(ScreenProgress())

    def _follow(self, recorder: Recorder) -> None:
        problem = gate.danger(self._context)
        if recorder.recording:
            self._give_up_at = self._context.clock() + gate.MAX_WAIT_S
        elif self._context.clock() > self._give_up_at:
            problem = "There was no steady contact. Start the screen again."
        if problem:
            self._recorder = None
            self._show(Phase.FAILED, problem=problem)
            return
        self._show(
            Phase.RECORDING if recorder.recording else Phase.WAITING,
            settled=round(recorder.settled, 2),
            elapsed_s=round(recorder.elapsed_s, 1),
            restart=recorder.restart,
        )

    def _analyse(self, capture: Capture) -> None:
        context, asked, study = self._context, self._asked, self._study
        ended = clock.now()
        began = replace(ended, utc=ended.utc - timedelta(seconds=capture.duration_s))
        sensor = context.state(SensorStatus)
        provenance = Provenance(
            Source.SENSOR,
            context.settings.screen.method,
            context.settings.classic,
            sensor.firmware_version if sensor else "",
        )

        def make_record() -> ScreenRecord:
            return ScreenRecord(
                began,
                asked.patient_code,
                context.simulated,
                capture,
                provenance,
                _result_of(capture, provenance),
                site=context.settings.site.name,
                study=study,
                **structs.asdict(asked.subject),
            )

        self._finishing = _Finishing(context.worker.submit(make_record))
        self._show(Phase.ANALYSING)

    def _finish(self, finishing: _Finishing) -> None:
        error = finishing.work.exception()
        if finishing.record is None:
            if error:
                self._show(Phase.FAILED, problem=describe_failure(error))
                self._finishing = None
            else:
                finishing.record = finishing.work.result()
                finishing.work = self._context.worker.submit(self._save, finishing.record)
        elif error is None:
            log.info("saved screen %s", finishing.record.id)
            self._show(Phase.DONE, screen_id=finishing.record.id)
            self._on_display = None if finishing.dismissed else finishing.record
            self._finishing = None
        elif finishing.retry_at is None:
            finishing.retry_at = self._context.clock() + RETRY_SAVE_S
            self._show(Phase.UNSAVED, problem=describe_failure(error))
        elif self._context.clock() >= finishing.retry_at:
            finishing.retry_at = None
            finishing.work = self._context.worker.submit(self._save, finishing.record)

    def _save(self, record: ScreenRecord) -> ScreenRecord:
        save_screen(self._context.store, record)
        return record

    def _show(self, phase: Phase, **details: object) -> None:
        if not (self._finishing and self._finishing.dismissed):
            code, subject = self._asked.patient_code, self._asked.subject
            progress = ScreenProgress(phase, code, subject=subject, previous=self._previous)
            self._context.publish(structs.replace(progress, **details))


def _result_of(capture: Capture, provenance: Provenance) -> ScreenResult:
    """A fault in the analysis is a result too, so that the ECG is saved for a physician to read."""
    try:
        return analyse(capture, provenance)
    except Exception:
        log.exception("the analysis failed; the ECG is saved without a verdict")
        return ScreenResult(
            Verdict.UNREADABLE, (Reason.ANALYSIS_FAILED,), {}, None, (), (), 0, "none"
        )
