"""One patient on the MAP monitor: following the FPGA, through its faults and restarts.

The engine is started with the session's time as its sample number and with a random tag. For as
long as it holds the tag its events are this session's, whatever has happened to the Pi.
"""

import logging
import secrets
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import astuple, replace

from afscreen.daemon import map_view
from afscreen.daemon.job import describe_failure
from afscreen.daemon.map_log import Memo, Start
from afscreen.daemon.map_saver import Saver
from afscreen.protocol.map import MapPhase, MapStatus, MapWave, Threats
from afscreen.records.monitoring import AlarmAction, AlarmCause, MapAlarm
from afscreen.store.map import Setup
from afscreen.system import clock
from afscreen_device.errors import DeviceError
from afscreen_device.fpga import DamagedEventError, Fpga, Snapshot
from afscreen_gateware.events import SEQUENCE_MODULUS, Event, State
from afscreen_gateware.parameters import SAMPLE_MS, SERIES_READY
from afscreen_gateware.registers import Source
from afscreen_gateware.settings import Settings

#: An FPGA that answers, but has taken no sample for this long, is lost too.
STALL_S = 2.0

#: An absence longer than a lead lasts is taken for a wrong clock.
MAX_ABSENCE_S = 14 * 86_400.0

_TIME_MODULUS = 1 << 32  # ms
_RECENT_BEATS = 24  # A wave's worth at 600 bpm.
_SETTLING_BEATS = SERIES_READY + 2  # The first two have no difference of cycle lengths.

log = logging.getLogger(__name__)


class MapSession:
    """Its methods wait on SPI, so they run on the monitor's own thread."""

    def __init__(
        self, memo: Memo, fpga: Fpga, settings: Settings, saver: Saver, timer: Callable[[], float]
    ) -> None:
        self.memo = memo
        self.wave = MapWave()
        self._fpga = fpga
        self._settings = settings
        self.saver = saver
        self._timer = timer
        self._seen_s = timer() - _absence_s(memo.seen)
        self._setup: Setup | None = None
        self._beats: deque[Event] = deque(maxlen=_RECENT_BEATS)
        self._shown = range(0)
        self._threats: Threats | None = None
        self._problem = ""

    @property
    def status(self) -> MapStatus:
        return MapStatus(
            MapPhase.RUNNING,
            self.memo.session.id,
            self.memo.session.patient_code,
            self._threats,
            next((beat for beat in reversed(self._beats) if beat.valid), None),
            self.saver.trend_until_s,
            self.memo.lost_events,
            self._problem,
            self.saver.problem,
        )

    def poll(self) -> None:
        self.saver.collect()
        try:
            self._threats, self._problem = self._follow(), ""
        except Exception as error:  # Whatever it was, the patient is not being watched.
            if (problem := describe_failure(error)) != self._problem:
                log.warning("%s", problem)
            self._threats, self._problem = None, problem
            self._forget_wave()
        self._observe(self._now_ms(), self._threats)
        self.saver.save_if_due(self._now_ms())

    def acknowledge(self, causes: Iterable[AlarmCause]) -> None:
        done = self.memo.alarms.acknowledge(causes)
        self._record(done, AlarmAction.ACKNOWLEDGED, self._now_ms())
        self.saver.save_if_due(self._now_ms())

    def _now_ms(self) -> int:
        """The session's time, which goes on while the FPGA is lost."""
        return self.memo.time_ms + round((self._timer() - self._seen_s) * 1000)

    def _follow(self) -> Threats:
        now, start = self._fpga.read(), self.memo.start
        if start is None or now.tag != start.tag or now.source is not Source.ADC:
            start = self._start_engine()
            now = self._fpga.read()
            if now.tag != start.tag:
                raise DeviceError("The FPGA keeps restarting: check its power.")
        elif now.settings != astuple(self._settings):
            self._fpga.configure(self._settings)
        time_ms = _unwrap(now.sample_count * SAMPLE_MS, self.memo.time_ms)
        self._note_setup(now, time_ms)
        self._take_events(now, start, time_ms)
        if time_ms != self.memo.time_ms:
            self._note_time(time_ms)
        elif self._timer() - self._seen_s > STALL_S:
            raise DeviceError("The FPGA has stopped sampling: switch it off and on.")
        self._update_wave(now.status.state, start)
        return map_view.threats_of(now.status, bool(now.initial), _is_settled(start))

    def _start_engine(self) -> Start:
        first_sample = self._now_ms() // SAMPLE_MS if self.memo.start else 0
        start = Start(tag=secrets.randbits(31) + 1, time_ms=first_sample * SAMPLE_MS)
        self._fpga.start(self._settings, Source.ADC, self.memo.initial, first_sample, start.tag)
        if self.memo.start:
            log.warning("the FPGA was reset; the MAP session goes on")
        self.memo.start, self._setup = start, None
        self._note_time(start.time_ms)
        self._forget_wave()
        return start

    def _note_time(self, time_ms: int) -> None:
        self.memo.time_ms, self.memo.seen, self._seen_s = time_ms, clock.now(), self._timer()

    def _note_setup(self, now: Snapshot, time_ms: int) -> None:
        self.memo.initial = self.memo.initial or now.initial
        setup = Setup(now.build_id, self._settings, self.memo.initial)
        if setup != self._setup:
            self._setup = setup
            self.saver.add_setup(time_ms, setup)

    def _take_events(self, now: Snapshot, start: Start, time_ms: int) -> None:
        read_already = (start.events_read - now.first_event) % SEQUENCE_MODULUS
        if read_already > now.events_waiting:  # Another program has acknowledged some.
            missed = SEQUENCE_MODULUS - read_already
            self.memo.lost_events += missed
            start.events_read, read_already = start.events_read + missed, 0
        saved, oldest = self.saver.saved, start.events_read - read_already
        if saved and saved.tag == start.tag and saved.events_read > oldest:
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
        if not self.saver.add_event(event):
            self.memo.lost_events += 1
        start.beats_in_a_row = start.beats_in_a_row + 1 if event.beat else 0
        if event.beat:
            self._beats.append(event)
        # A threat that came and went while the Pi was off still raises its alarm.
        threats = map_view.threats_of(event, bool(self.memo.initial), _is_settled(start))
        self._observe(event.time_ms, threats)

    def _observe(self, time_ms: int, threats: Threats | None) -> None:
        raised = self.memo.alarms.observe(time_ms / 1000, threats)
        self._record(raised, AlarmAction.RAISED, time_ms)

    def _record(self, causes: Iterable[AlarmCause], action: AlarmAction, time_ms: int) -> None:
        session_id, time_s = self.memo.session.id, time_ms / 1000
        for cause in causes:
            log.info("MAP alarm %s: %s", action, cause)
            self.saver.add(
                MapAlarm(session_id=session_id, time_s=time_s, cause=cause, action=action)
            )

    def _update_wave(self, state: State, start: Start) -> None:
        beats, now_ms = self._beats, self.memo.time_ms
        if state is State.NO_SIGNAL or (beats and now_ms - beats[-1].time_ms > map_view.RECENT_MS):
            beats.clear()
        wanted = map_view.wave_samples(beats, start.time_ms, now_ms)
        if wanted != self._shown:
            counts = self._fpga.samples(wanted.start, len(wanted))
            self.wave, self._shown = map_view.wave_of(wanted, counts, beats), wanted

    def _forget_wave(self) -> None:
        self._beats.clear()
        self.wave, self._shown = MapWave(), range(0)


def _is_settled(start: Start) -> bool:
    return start.beats_in_a_row >= _SETTLING_BEATS


def _unwrap(time_ms: int, near_ms: int) -> int:
    """The engine's clock wraps after 49 days."""
    half = _TIME_MODULUS // 2
    return near_ms + (time_ms - near_ms + half) % _TIME_MODULUS - half


def _absence_s(seen: clock.Timestamp) -> float:
    """How long ago, at least. A clock that has been set since then can't say."""
    now = clock.now()
    if now.trusted and not seen.trusted:
        return 0.0
    return min(max((now.utc - seen.utc).total_seconds(), 0.0), MAX_ABSENCE_S)
