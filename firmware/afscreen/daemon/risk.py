"""The live ECG over time: a five-minute risk check, or the ECG monitor, which runs for days."""

import math
from collections.abc import Mapping

from msgspec.structs import replace

from afscreen.daemon import gate
from afscreen.daemon.ecg_watch import EcgWatch, memo_name
from afscreen.daemon.job import Context, Handler, MonitorJob
from afscreen.daemon.journal import Journal
from afscreen.daemon.monitor import new_session
from afscreen.daemon.recorder import Contact
from afscreen.daemon.risk_log import load_trend
from afscreen.daemon.risk_run import RiskRun
from afscreen.errors import AfscreenError
from afscreen.protocol.alarms import ConfirmPatient
from afscreen.protocol.base import Command
from afscreen.protocol.risk import EndRisk, GetRiskTrend, RiskPhase, RiskProgress, StartRisk
from afscreen.protocol.screening import Coaching, Touch
from afscreen.records.capture import Capture
from afscreen.records.monitoring import Monitor, SessionEnd

_INDEX_FAILED = "The risk index has failed. The monitor still watches for AF."


class RiskJob(MonitorJob):
    def __init__(self, context: Context) -> None:
        super().__init__(context, Monitor.RISK)
        self._context = context
        self._journal = Journal(context, memo_name(context))
        self._contact = Contact()
        self._run: RiskRun | None = None
        self._give_up_at = math.inf
        self._stepped_at = context.clock()
        self._watch = EcgWatch.resume(context, self._journal)  # None for a check.
        self._progress = RiskProgress()
        if self._watch:
            code = self._watch.memo.session.patient_code
            self._progress = RiskProgress(RiskPhase.WAITING, code, continuous=True)
            self.status = self._watch.status(None)
        context.publish(self._progress)

    def handlers(self) -> Mapping[type[Command], Handler]:
        worker, store = self._context.worker, self._context.store
        return {
            StartRisk: self._start,
            EndRisk: lambda _: self.stop(),
            GetRiskTrend: lambda asked: worker.submit(load_trend, store, asked.session_id),
        }

    def feed(self, samples: Capture) -> None:
        if not self._progress.active:
            return
        self._contact.feed(samples)
        if self._run:
            self._run.feed(samples)
        elif self._is_touching():
            self._begin(samples.fs)

    def interrupt(self) -> None:
        self._contact = Contact()
        if self._run:
            self._run.interrupt()

    def step(self) -> None:
        if self._progress.active:
            self._follow()
        if self._watch:
            self._keep_watch(self._watch)
        self._journal.step()

    def fail(self, problem: str) -> None:
        if self._progress.active:
            self._finish(problem)

    def close(self) -> None:
        self._end_run()
        if self._watch:
            self._watch.close()
        self._journal.flush()

    def stop(self) -> None:
        self._end_run()
        if self._watch:
            self._watch.end("fault" if self._watch.has_stopped else "stopped")
        self._watch = self.status = None
        self._progress = RiskProgress()
        self._show()

    def acknowledge(self, alarm_id: str) -> None:
        if self._watch:
            self._watch.acknowledge(alarm_id)

    def confirm(self, answer: ConfirmPatient) -> None:
        if self._watch:
            self._watch.confirm(answer)
            self._show(patient_code=self._watch.memo.session.patient_code)

    def _start(self, command: StartRisk) -> None:
        if self._progress.active:
            raise AfscreenError("The risk index is already running. Stop it first.")
        gate.check_may_record(self._context, command.patient_code, must_save=not command.continuous)
        self.stop()
        self._contact = Contact()
        self._stepped_at, self.renewed_s = self._context.clock(), self._context.timer()
        self._give_up_at = self._stepped_at + gate.MAX_WAIT_S
        if command.continuous:
            self._watch = EcgWatch.start(self._context, self._journal, command.patient_code)
        self._show(
            phase=RiskPhase.WAITING,
            patient_code=command.patient_code,
            continuous=command.continuous,
        )

    def _is_touching(self) -> bool:
        coaching = (self._context.state(Touch) or Touch()).coaching
        return self._contact.settled == 1 and coaching is not Coaching.NO_HEARTBEAT

    def _begin(self, fs: float) -> None:
        context, watch = self._context, self._watch
        if watch:
            session = watch.begin_session(fs)
        else:
            session = new_session(context, Monitor.RISK, self._progress.patient_code)
        self._run = RiskRun(
            context, session, fs, watch.rhythm.feed if watch and watch.rhythm else None
        )
        self._give_up_at = math.inf
        self._progress = replace(self._progress, patient_code=session.patient_code)

    def _follow(self) -> None:
        context = self._context
        if self._run and not self._watch and self._is_touching():
            self._give_up_at = context.clock() + context.settings.alarms.same_patient_after_s
        if problem := gate.danger(context):
            self._finish(problem)
        elif context.clock() > self._give_up_at:
            self._finish("There was no steady contact. Start again.")
        elif self._run:
            self._follow_run(self._run)

    def _follow_run(self, run: RiskRun) -> None:
        run.step()
        outcome = run.outcome
        self._progress = replace(
            self._progress,
            phase=RiskPhase.RUNNING,
            session_id=run.session.id if outcome.windows else "",
            windows=outcome.windows,
            remaining_s=max(0, math.ceil(run.remaining_s)),
            problem=outcome.problem or (outcome.fault and _INDEX_FAILED),
        )
        if not self._watch and (outcome.windows or outcome.fault):
            self._finish(outcome.fault)
        else:
            self._show()

    def _keep_watch(self, watch: EcgWatch) -> None:
        now_s, run = self._context.clock(), self._run
        time_s = run.time_s if run else watch.memo.time_s + now_s - self._stepped_at
        self._stepped_at = now_s
        longest_s = self._context.settings.alarms.same_patient_after_s
        if self._context.timer() - self.renewed_s > longest_s:
            watch.memo.contact_s, self._contact = None, Contact()  # The daemon itself stood still.
        watch.step(time_s, self._is_touching())
        if run and watch.has_lost_patient:  # Whoever is touched next gets a session of their own.
            self._end_run()
            self._show(phase=RiskPhase.WAITING, remaining_s=0)
        self.status = watch.status(run.outcome.latest_index if run else None)
        self.renewed_s = self._context.timer()

    def _finish(self, problem: str) -> None:
        """A monitor that can't go on says "Not monitoring" until someone dismisses it."""
        self._end_run()
        if self._watch:
            self._watch.has_stopped = True
        self._show(phase=RiskPhase.DONE, remaining_s=0, problem=problem)

    def _end_run(self) -> None:
        run, self._run = self._run, None
        if run:
            run.hand_over()
        if self._watch:
            self._watch.lose_signal()
        elif run:
            self._journal.add(run.session, SessionEnd(session_id=run.session.id, time_s=run.time_s))

    def _show(self, **changes: object) -> None:
        self._progress = replace(self._progress, **changes)
        self._context.publish(self._progress)
