"""One patient on the MAP monitor: following the FPGA, through its faults and restarts.

The engine is started with the session's time as its sample number and with a random tag. For as
long as it holds the tag its events are this session's, whatever has happened to the Pi.
"""

import logging
import math
import secrets
from collections.abc import Callable
from dataclasses import astuple, replace

from afscreen.alarms.book import Calendar, calendar_from
from afscreen.alarms.strips import BEAT_EVERY_S, strips_due
from afscreen.daemon import gate, map_view
from afscreen.daemon.absence import absence_s, boot_id
from afscreen.daemon.job import Context, describe_failure
from afscreen.daemon.map_log import Memo, Start
from afscreen.daemon.map_saver import Saver
from afscreen.daemon.map_signal import MapSignal
from afscreen.map.conditions import Conditions
from afscreen.map.engine_settings import engine_settings
from afscreen.protocol.map import MapPhase, MapStatus, Threats
from afscreen.records.alarms import AlarmAction, AlarmCause
from afscreen.records.live import LiveStatus
from afscreen.records.monitoring import SessionEnd
from afscreen.store.map import Setup
from afscreen.system import clock
from afscreen_device.errors import DeviceError
from afscreen_device.fpga import DamagedEventError, Fpga, Snapshot
from afscreen_gateware.events import SEQUENCE_MODULUS, Event, State, Status
from afscreen_gateware.parameters import SAMPLE_MS, SERIES_READY
from afscreen_gateware.registers import FIFO_EVENTS, Source

#: An FPGA that answers, but has taken no sample for this long, is lost too.
STALL_S = 2.0

#: An absence longer than a lead lasts is taken for a wrong clock.
MAX_ABSENCE_S = 14 * 86_400.0

#: Unsaved events are safest in the FPGA. But a full queue would hide the next beats, and the rate.
_MOST_UNSAVED_IN_FIFO = FIFO_EVENTS * 3 // 4

_TIME_MODULUS = 1 << 32  # ms
_SETTLING_BEATS = SERIES_READY + 2  # The first two have no difference of cycle lengths.

log = logging.getLogger(__name__)


class _GapError(Exception):
    """The lead has been out of sight for so long that it may be on someone else."""


class MapSession:
    """Its methods wait on SPI, so they run on the monitor's own thread."""

    def __init__(
        self, context: Context, memo: Memo, fpga: Fpga, saver: Saver, timer: Callable[[], float]
    ) -> None:
        self.memo = memo
        self.signal = MapSignal()
        self._context = context
        self._fpga = fpga
        self._settings = engine_settings(context.settings.map)
        self._saver = saver
        self._timer = timer
        away_s = absence_s(memo.seen, memo.boot_id)
        self._away_for_unknown_time = away_s is None and memo.start is not None
        self._seen_s = timer() - min(away_s or 0.0, MAX_ABSENCE_S)
        self._setup: Setup | None = None
        self._threats: Threats | None = None
        self._problem = ""

    @property
    def status(self) -> MapStatus:
        return MapStatus(
            MapPhase.RUNNING,
            self.memo.session.id,
            self.memo.session.patient_code,
            self._threats,
            next((beat for beat in reversed(self.signal.beats) if beat.valid), None),
            self._saver.trend_until_s,
            self.memo.lost_events,
            self._problem,
            self._saver.problem,
        )

    @property
    def live(self) -> LiveStatus:
        return map_view.live_status(self.memo, self._threats, self.signal.beats, self._problem)

    def poll(self) -> bool:
        """False, with nothing judged, if the lead may now be on someone else."""
        status: Status | None = None
        try:
            status, self._threats = self._follow()
            self._problem = ""
        except _GapError:
            return False
        except Exception as error:  # Whatever it was, the patient is not being watched.
            if (problem := describe_failure(error)) != self._problem:
                log.warning("%s", problem)
            self._threats, self._problem = None, problem
            self.signal.forget_wave()
        self._observe(self._now_ms(), status)
        self._keep_strips(self._now_ms() / 1000)
        self._keep_typical_beat()
        return True

    def acknowledge(self, alarm_id: str) -> None:
        memo, time_s = self.memo, self._now_ms() / 1000
        self._saver.add(*memo.book.acknowledge(memo.session, alarm_id, time_s, self._calendar()))

    def vouch(self) -> None:
        """Someone at the bedside has just said that the lead is on this session's patient."""
        self.memo.contact_ms, self._away_for_unknown_time = self._now_ms(), False

    def leave(self, end: str | None, confirmed: bool) -> None:
        """Stop following the session, and end it for that reason. With None it may go on later."""
        memo, time_s = self.memo, self.memo.time_ms / 1000
        self._keep_strips(math.inf)
        self._saver.add(*memo.book.leave(memo.session, confirmed, time_s, self._calendar()))
        if end:
            self._saver.add(SessionEnd(session_id=memo.session.id, time_s=time_s, reason=end))
        memo.conditions = Conditions()
        self._saver.leave()

    def _now_ms(self) -> int:
        """The session's time, which goes on while the FPGA is lost."""
        return self.memo.time_ms + round((self._timer() - self._seen_s) * 1000)

    def _calendar(self) -> Calendar:
        return calendar_from(clock.now, self._now_ms() / 1000)

    def _follow(self) -> tuple[Status, Threats]:
        now, start = self._fpga.read(), self.memo.start
        if start is None or now.tag != start.tag or now.source is not Source.ADC:
            if self._away_for_unknown_time:
                raise _GapError
            self._check_for_gap(self._now_ms())
            start = self._start_engine()
            now = self._fpga.read()
            if now.tag != start.tag:
                raise DeviceError("The FPGA keeps restarting: check its power.")
        elif now.settings != astuple(self._settings):
            self._fpga.configure(self._settings)
        self._away_for_unknown_time = False  # The FPGA has kept the time.
        time_ms = _unwrap(now.sample_count * SAMPLE_MS, self.memo.time_ms)
        if time_ms != self.memo.time_ms:
            self._note_time(time_ms)
        self._note_setup(now, time_ms)
        self._take_events(now, start, time_ms)
        if self._timer() - self._seen_s > STALL_S:
            raise DeviceError("The FPGA has stopped sampling: switch it off and on.")
        if now.status.state is not State.NO_SIGNAL:
            self._check_for_gap(time_ms)
        self.signal.follow(self._fpga, now.status.state, start.time_ms, time_ms)
        judges_shape = bool(now.initial) and self.memo.confirmed
        return now.status, map_view.threats_of(now.status, judges_shape, _is_settled(start))

    def _check_for_gap(self, time_ms: int) -> None:
        contact_ms = self.memo.contact_ms
        longest_s = self._context.settings.alarms.same_patient_after_s
        if contact_ms is not None and time_ms - contact_ms > longest_s * 1000:
            raise _GapError

    def _start_engine(self) -> Start:
        first_sample = self._now_ms() // SAMPLE_MS if self.memo.start else 0
        start = Start(tag=secrets.randbits(31) + 1, time_ms=first_sample * SAMPLE_MS)
        self._fpga.start(self._settings, Source.ADC, self.memo.initial, first_sample, start.tag)
        if self.memo.start:
            log.warning("the engine was started again; the MAP session goes on")
        self.memo.start, self._setup = start, None
        self._note_time(start.time_ms)
        self.signal.forget_wave()
        return start

    def _note_time(self, time_ms: int) -> None:
        self.memo.time_ms, self.memo.seen, self._seen_s = time_ms, clock.now(), self._timer()
        self.memo.boot_id = boot_id()

    def _note_setup(self, now: Snapshot, time_ms: int) -> None:
        self.memo.initial = self.memo.initial or now.initial
        setup = Setup(now.build_id, self._settings, self.memo.initial)
        if setup != self._setup:
            self._setup = setup
            self._saver.add_setup(time_ms, setup)

    def _take_events(self, now: Snapshot, start: Start, time_ms: int) -> None:
        read_already = (start.events_read - now.first_event) % SEQUENCE_MODULUS
        if read_already > now.events_waiting:  # Another program has acknowledged some.
            missed = SEQUENCE_MODULUS - read_already
            self.memo.lost_events += missed
            start.events_read, read_already = start.events_read + missed, 0
        saved, oldest = self._saver.saved, start.events_read - read_already
        if self._saver.problem and read_already > _MOST_UNSAVED_IN_FIFO:
            self._fpga.acknowledge(start.events_read - 1)
        elif saved and saved.tag == start.tag and saved.events_read > oldest:
            self._fpga.acknowledge(saved.events_read - 1)
        self.memo.lost_events += now.events_dropped - start.events_dropped
        start.events_dropped = now.events_dropped
        for _ in range(now.events_waiting - read_already):
            try:
                [event] = self._fpga.events(start.events_read, 1)
            except DamagedEventError as error:
                log.warning("%s", error)
                self.memo.lost_events += 1
            else:
                self._take(replace(event, time_ms=_unwrap(event.time_ms, time_ms)), start)
            start.events_read += 1

    def _take(self, event: Event, start: Start) -> None:
        if event.beat:
            self._check_for_gap(event.time_ms)
            self.memo.contact_ms = max(event.time_ms, self.memo.contact_ms or 0)
            self.signal.beats.append(event)
        if not self._saver.add_event(event):
            self.memo.lost_events += 1
        start.beats_in_a_row = start.beats_in_a_row + 1 if event.beat else 0
        # A threat that came and went while the Pi was off still raises its alarm.
        self._observe(event.time_ms, event)

    def _observe(self, time_ms: int, now: Status | Event | None) -> None:
        memo, time_s = self.memo, time_ms / 1000
        present = memo.conditions.observe(time_s, now)
        if not memo.confirmed:
            present = present - {AlarmCause.MORPHOLOGY} | {AlarmCause.CONFIRM_PATIENT}
        if gate.danger(self._context):
            present.add(AlarmCause.ON_MAINS)
        if self._saver.problem:
            present.add(AlarmCause.NOT_SAVING)
        remind_after_s = self._context.settings.alarms.remind_after_s
        alarms = memo.book.update(memo.session, time_s, present, remind_after_s, self._calendar())
        for alarm in alarms:
            log.info("MAP alarm %s: %s", alarm.action, alarm.cause)
            if alarm.action is AlarmAction.RAISED and alarm.cause.clinical and memo.typical_beat_s:
                memo.typical_beat_s = time_s - BEAT_EVERY_S  # The beat behind it is due at once.
        self._saver.add(*alarms)
        memo.strips_due += strips_due(alarms)

    def _keep_strips(self, now_s: float) -> None:
        memo = self.memo
        self._saver.add(*self.signal.tape.take_strips(memo.strips_due, memo.session.id, now_s))

    def _keep_typical_beat(self) -> None:
        """The first is of the beats that set the initial values."""
        memo, now_s = self.memo, self.memo.time_ms / 1000
        is_due = memo.typical_beat_s is None or now_s - memo.typical_beat_s >= BEAT_EVERY_S
        if is_due and memo.initial and (beat := self.signal.typical_beat(memo.session.id)):
            self._saver.add(beat)
            memo.typical_beat_s = now_s


def _is_settled(start: Start) -> bool:
    return start.beats_in_a_row >= _SETTLING_BEATS


def _unwrap(time_ms: int, near_ms: int) -> int:
    """The engine's clock wraps after 49 days."""
    half = _TIME_MODULUS // 2
    return near_ms + (time_ms - near_ms + half) % _TIME_MODULUS - half
