"""Which patient the MAP monitor is on: starting, stopping, and asking again after a gap."""

import logging
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field, replace

from afscreen.daemon.absence import boot_id
from afscreen.daemon.job import Context
from afscreen.daemon.map_log import Memo, load_memo
from afscreen.daemon.map_saver import Saver
from afscreen.daemon.map_session import MapSession
from afscreen.daemon.monitor import NOT_ASKED, naming, new_session
from afscreen.errors import AfscreenError
from afscreen.map.engine_settings import engine_settings
from afscreen.protocol.alarms import ConfirmPatient
from afscreen.protocol.map import EndMap, MapPhase, MapStatus, MapWave, StartMap
from afscreen.protocol.watched import read_watched
from afscreen.records.live import LiveStatus
from afscreen.records.monitoring import Monitor, SessionEnd
from afscreen.store.identity import is_inherited
from afscreen.system import clock
from afscreen_device.errors import DeviceError
from afscreen_device.fpga import Fpga

#: A start or a stop waits this long for the card, so that what is shown next is saved already.
_SAVE_WAIT_S = 1.0

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class View:
    status: MapStatus = field(default_factory=MapStatus)
    wave: MapWave = field(default_factory=MapWave)
    live: LiveStatus | None = None


class MapWatch:
    """The FPGA, and the session on it if there is one. Only the monitor's thread may use it."""

    def __init__(
        self, context: Context, fpga: Fpga, saving: Executor, timer: Callable[[], float]
    ) -> None:
        self._context = context
        self._fpga = fpga
        self._timer = timer
        self._saver = Saver(context.store, saving, timer)
        self._session: MapSession | None = None
        if memo := load_memo(context.store, context.simulated):
            self._resume(memo)

    def poll(self) -> View:
        self._saver.collect()
        problem = ""
        if self._session is None:
            try:
                self._fpga.read()
            except DeviceError as error:
                problem = str(error)
        elif not self._session.poll():
            self._ask_again(self._session).poll()
        self._saver.save_if_due()
        return self.view(problem)

    def view(self, engine_problem: str = "") -> View:
        if session := self._session:
            return View(session.status, session.signal.wave, session.live)
        return View(MapStatus(MapPhase.IDLE, engine_problem=engine_problem))

    def start(self, command: StartMap) -> None:
        if self._session and self._session.memo.session.id != command.replaces:
            raise AfscreenError("The MAP monitor is watching a patient. Tap New patient there.")
        self._fpga.read()
        if self._session:
            self._session.poll()
            self._end("new_patient")
        self._begin(self._new_memo(command.patient_code))
        self._saver.save_now(_SAVE_WAIT_S)

    def end(self, command: EndMap) -> None:
        if self._session and self._session.memo.session.id == command.session_id:
            self._session.poll()
            self._end("stopped")
            self._saver.save_now(_SAVE_WAIT_S)
            with suppress(DeviceError):  # So that its LEDs forget the patient too.
                self._fpga.start(engine_settings(self._context.settings.map))

    def acknowledge(self, *alarm_ids: str) -> None:
        if self._session:
            for alarm_id in alarm_ids:
                self._session.acknowledge(alarm_id)

    def confirm(self, answer: ConfirmPatient) -> None:
        """The same patient's own session goes on. A new patient keeps what has been learnt."""
        session = self._session
        earlier = session and session.memo.session.id == answer.session_id and session.memo.earlier
        if not (session and earlier):
            raise AfscreenError(NOT_ASKED)
        memo = session.memo
        code = earlier.session.patient_code if answer.same else answer.patient_code
        self._saver.add(*naming(memo.session, code))
        memo.session = replace(memo.session, patient_code=code)
        if answer.same:
            session.leave("same_patient", confirmed=True)
            earlier.book, earlier.recorded = memo.book, True
            session = self._begin(earlier)
        else:
            self._end_earlier(earlier)
            memo.earlier = None
        session.vouch()
        self._saver.save_now(_SAVE_WAIT_S)

    def close(self) -> None:
        self._saver.save_now()

    def _resume(self, memo: Memo) -> None:
        if is_inherited(self._context.store, memo.session.id):
            # This card is a copy, or has moved. The first device may still run that session.
            known = memo.earlier or memo
            earlier = self._new_memo(known.session.patient_code)
            earlier.initial, earlier.recorded = known.initial, False
            self._begin(replace(self._new_memo(""), earlier=earlier, contact_ms=None))
            return
        self._follow(memo)
        if memo.session.id in read_watched(self._context.home).closed:  # On a full disk.
            self._end("stopped")

    def _ask_again(self, session: MapSession) -> MapSession:
        """Watch on under no code, with an engine that knows nothing of the earlier patient."""
        log.warning("after a gap, the MAP monitor asks who the patient is")
        before = session.memo
        session.leave(None if before.confirmed else "gap", before.confirmed)
        memo = self._new_memo("")
        memo.earlier, memo.contact_ms = before.earlier or before, None
        memo.book, before.book = before.book, memo.book
        return self._begin(memo)

    def _new_memo(self, patient_code: str) -> Memo:
        session = new_session(self._context, Monitor.MAP, patient_code)
        return Memo(session, clock.now(), boot_id=boot_id())

    def _begin(self, memo: Memo) -> MapSession:
        session = self._follow(memo)
        self._saver.add(memo.session)
        return session

    def _follow(self, memo: Memo) -> MapSession:
        self._saver.follow(memo)
        self._session = MapSession(self._context, memo, self._fpga, self._saver, self._timer)
        return self._session

    def _end(self, reason: str) -> None:
        session, self._session = self._session, None
        assert session is not None
        if earlier := session.memo.earlier:
            self._end_earlier(earlier)
        session.leave(reason, session.memo.confirmed)

    def _end_earlier(self, memo: Memo) -> None:
        if memo.recorded:
            time_s = memo.time_ms / 1000
            self._saver.add(SessionEnd(session_id=memo.session.id, time_s=time_s, reason="gap"))
