"""The ECG monitor's patient: who it is, its alarms, and what the ward is told."""

import logging
from dataclasses import dataclass, field, replace

from afscreen.alarms.book import AlarmBook, Calendar, calendar_from
from afscreen.alarms.strips import AFTER_S, BEFORE_S, strips_due
from afscreen.daemon.absence import absence_s, boot_id
from afscreen.daemon.ecg_rhythm import LONGEST_STRIP_S, RhythmWatch
from afscreen.daemon.job import Context
from afscreen.daemon.journal import Journal
from afscreen.daemon.monitor import NOT_ASKED, naming, new_session
from afscreen.errors import AfscreenError
from afscreen.protocol.alarms import ConfirmPatient
from afscreen.protocol.screening import Touch
from afscreen.protocol.system import SensorStatus
from afscreen.protocol.watched import read_watched
from afscreen.records.alarms import AlarmCause
from afscreen.records.live import LiveStatus, MonitorState
from afscreen.records.monitoring import Alarm, Monitor, Record, Session, SessionEnd
from afscreen.store.identity import is_inherited
from afscreen.store.memos import read_memo
from afscreen.system import clock

#: Sits out an electrode that is being pressed back on, and a restart of the sensor.
NO_CONTACT_S = 10.0

#: Sits out a turn in bed. With no beat readable for longer, AF would be missed.
UNREADABLE_S = 30.0

#: The detector judges 30 s at a time, and may refuse a trace that still gives a rate.
UNJUDGED_S = 120.0

#: The state follows a loss of contact this soon; the alarm waits longer.
_BLINK_S = 3.0

#: By then AF that was there from the start has raised its alarm.
LEARNING_S = 90.0

#: The memo is saved this often, so that a restart knows how long the patient was out of sight.
REMEMBER_EVERY_S = 30.0

log = logging.getLogger(__name__)


@dataclass
class Memo:
    """What the monitor needs to carry on after a restart."""

    session: Session
    seen: clock.Timestamp
    boot_id: str
    time_s: float = 0.0  # How far into the session `seen` was.
    contact_s: float | None = 0.0  # When the electrodes were last on; None if too long ago to say.
    earlier_patient: str | None = None  # The code that "Same patient?" asks about.
    recorded: bool = False  # A monitor that waits for its first contact leaves no session behind.
    book: AlarmBook = field(default_factory=AlarmBook)


@dataclass(frozen=True)
class _FirstMemo:
    """As release 0.1.0 kept it."""

    patient_code: str
    boot_id: str


def memo_name(context: Context) -> str:
    """A demo in the same home never takes up, or clears, a real patient."""
    return "risk-simulated" if context.simulated else "risk"


class EcgWatch:
    """It lasts from Start to Stop. Each stretch of contact within that is a session of its own."""

    def __init__(self, context: Context, journal: Journal, memo: Memo, is_new: bool) -> None:
        self.memo = memo
        self.rhythm: RhythmWatch | None = None  # None while there is no signal to follow.
        self.is_new = is_new  # Started by hand, and waiting for its first contact.
        self.has_stopped = False
        self._context = context
        self._journal = journal
        self._began_s = self._readable_s = self._remembered_s = memo.time_s
        self._present: set[AlarmCause] = set()
        self._remember()

    @classmethod
    def start(cls, context: Context, journal: Journal, patient_code: str) -> "EcgWatch":
        return cls(context, journal, _new_memo(context, patient_code), is_new=True)

    @classmethod
    def resume(cls, context: Context, journal: Journal) -> "EcgWatch | None":
        """The monitor that was running when the last daemon ended, if one was."""
        memo = _load_memo(context)
        if memo is None:
            return None
        if is_inherited(context.store, memo.session.id):
            # This card is a copy, or has moved. The first device may still run that session.
            known = (
                memo.session.patient_code if memo.earlier_patient is None else memo.earlier_patient
            )
            memo = replace(_new_memo(context, ""), earlier_patient=known, contact_s=None)
        away_s = absence_s(memo.seen, memo.boot_id)
        if away_s is None or memo.boot_id != boot_id():
            memo.contact_s = None
        memo.time_s += away_s or 0.0
        watch = cls(context, journal, memo, is_new=False)
        if memo.session.id not in read_watched(context.home).closed:
            return watch
        watch.end("stopped")  # It was, on a full disk.
        return None

    @property
    def has_lost_patient(self) -> bool:
        """Whether the electrodes have been off for long enough to be on someone else."""
        memo, longest_s = self.memo, self._context.settings.alarms.same_patient_after_s
        is_gap = memo.contact_s is None or memo.time_s - memo.contact_s > longest_s
        return is_gap and not self.is_new

    def begin_session(self, fs: float) -> Session:
        """There is steady contact. After a gap the session has no code until it is confirmed."""
        before, has_lost_patient = self.memo, self.has_lost_patient
        earlier = before.earlier_patient
        if earlier is None and has_lost_patient:
            log.warning("after a gap, the ECG monitor asks who the patient is")
            earlier = before.session.patient_code
        self._leave("gap" if has_lost_patient else "restart")
        memo = _new_memo(self._context, before.session.patient_code if earlier is None else "")
        self.memo = replace(memo, earlier_patient=earlier, book=before.book, recorded=True)
        self._journal.add(memo.session)
        self._remember()
        self.rhythm = RhythmWatch(self._context, memo.session.id, fs, self._journal.add)
        self.is_new, self._began_s, self._readable_s = False, 0.0, 0.0
        return memo.session

    def lose_signal(self) -> None:
        if self.rhythm:
            self.rhythm.finish()
            self.rhythm = None

    def step(self, time_s: float, touching: bool) -> None:
        memo = self.memo
        memo.time_s = time_s
        if self.rhythm:
            self.rhythm.step()
            if touching:
                memo.contact_s = time_s
            if self._touch.heart_rate_bpm:
                self._readable_s = time_s
        self._present = self._causes()
        remind_after_s = self._context.settings.alarms.remind_after_s
        if alarms := memo.book.update(
            memo.session, time_s, self._present, remind_after_s, self._calendar()
        ):
            self._record(*alarms)
            self._ask_for_strips(alarms)
        if time_s - self._remembered_s >= REMEMBER_EVERY_S:
            self._remember()

    def status(self, risk_index: float | None) -> LiveStatus:
        memo, state = self.memo, self._state()
        has_signal = state not in (MonitorState.NOT_MONITORING, MonitorState.NO_SIGNAL)
        return LiveStatus(
            session=memo.session,
            state=state,
            earlier_patient=memo.earlier_patient,
            heart_rate_bpm=self._touch.heart_rate_bpm if has_signal else None,
            risk_index=risk_index if state is MonitorState.MONITORING else None,
            alarms=memo.book.active(memo.session, memo.earlier_patient is None),
        )

    def acknowledge(self, alarm_id: str) -> None:
        memo = self.memo
        self._record(*memo.book.acknowledge(memo.session, alarm_id, memo.time_s, self._calendar()))

    def confirm(self, answer: ConfirmPatient) -> None:
        memo = self.memo
        if memo.earlier_patient is None:
            raise AfscreenError(NOT_ASKED)
        code = memo.earlier_patient if answer.same else answer.patient_code
        self._record(*naming(memo.session, code))
        memo.session, memo.earlier_patient = replace(memo.session, patient_code=code), None
        self._remember()

    def end(self, reason: str) -> None:
        self._leave(reason)
        self._journal.remember(None)

    def close(self) -> None:
        """The daemon is ending. The next one takes the monitor up again."""
        self.lose_signal()
        self._remember()

    @property
    def _touch(self) -> Touch:
        return self._context.state(Touch) or Touch()

    @property
    def _off_s(self) -> float:
        """Since the last contact or, after a restart, since this daemon began to look."""
        return self.memo.time_s - max(self.memo.contact_s or 0.0, self._began_s)

    def _causes(self) -> set[AlarmCause]:
        if self.has_stopped:
            return {AlarmCause.NOT_MONITORING}
        rhythm, sensor = self.rhythm, self._context.state(SensorStatus)
        is_unreadable = self.memo.time_s - self._readable_s >= UNREADABLE_S
        is_unreadable |= rhythm is not None and rhythm.found.unread_s >= UNJUDGED_S
        is_lost = not self.is_new and (self._off_s >= NO_CONTACT_S or is_unreadable)
        has_sensor = sensor is None or sensor.ready
        conditions = {
            AlarmCause.AF: rhythm and rhythm.found.af_onset_s is not None,
            AlarmCause.NOT_MONITORING: rhythm and rhythm.is_blind,
            AlarmCause.SENSOR_LOST: is_lost and not has_sensor,
            AlarmCause.NO_SIGNAL: is_lost and has_sensor,
            AlarmCause.CONFIRM_PATIENT: self.memo.earlier_patient is not None,
            AlarmCause.NOT_SAVING: self._journal.problem,
        }
        return {cause for cause, holds in conditions.items() if holds}

    def _state(self) -> MonitorState:
        if self._present & {AlarmCause.NOT_MONITORING, AlarmCause.SENSOR_LOST}:
            return MonitorState.NOT_MONITORING
        if self.rhythm is None or AlarmCause.NO_SIGNAL in self._present or self._off_s >= _BLINK_S:
            return MonitorState.NO_SIGNAL
        if AlarmCause.AF in self._present:
            return MonitorState.AF
        return MonitorState.LEARNING if self.memo.time_s < LEARNING_S else MonitorState.MONITORING

    def _ask_for_strips(self, alarms: list[Alarm]) -> None:
        if (rhythm := self.rhythm) is None:
            return
        for alarm in alarms:
            for due in strips_due([alarm]):
                if alarm.cause is AlarmCause.AF and rhythm.found.af_onset_s is not None:
                    earliest_s = due.mark_s + AFTER_S - LONGEST_STRIP_S
                    due = replace(due, start_s=max(rhythm.found.af_onset_s - BEFORE_S, earliest_s))
                rhythm.ask_for(due)

    def _leave(self, reason: str) -> None:
        memo, confirmed = self.memo, self.memo.earlier_patient is None
        self.lose_signal()
        self._record(*memo.book.leave(memo.session, confirmed, memo.time_s, self._calendar()))
        if memo.recorded:
            end = SessionEnd(session_id=memo.session.id, time_s=memo.time_s, reason=reason)
            self._journal.add(memo.session, end)

    def _record(self, *records: Record) -> None:
        if records:
            self.memo.recorded = True
            self._journal.add(self.memo.session, *records)
            self._remember()

    def _remember(self) -> None:
        memo = self.memo
        memo.seen, memo.boot_id, self._remembered_s = clock.now(), boot_id(), memo.time_s
        self._journal.remember(memo)

    def _calendar(self) -> Calendar:
        return calendar_from(clock.now, self.memo.time_s)


def _new_memo(context: Context, patient_code: str) -> Memo:
    return Memo(new_session(context, Monitor.RISK, patient_code), clock.now(), boot_id())


def _load_memo(context: Context) -> Memo | None:
    fields = read_memo(context.store, memo_name(context), dict)
    if fields is None or "session" in fields:
        return read_memo(context.store, memo_name(context), Memo)
    first = read_memo(context.store, memo_name(context), _FirstMemo)
    if first is None or first.boot_id != boot_id():  # That release never cleared one left behind.
        return None
    return replace(_new_memo(context, first.patient_code), contact_s=None)
