"""The optional staff PIN, and the commands that need it."""

import logging
import math
from collections.abc import Callable, Mapping
from typing import Any

from afscreen.daemon.job import Context, Handler, Job
from afscreen.errors import AfscreenError
from afscreen.present.times import duration
from afscreen.protocol.alarm_history import GetAlarmLog, GetTypicalBeats
from afscreen.protocol.alarms import Monitors
from afscreen.protocol.base import Command
from afscreen.protocol.export import StartExport
from afscreen.protocol.history import Amend, GetScreen, ListScreens
from afscreen.protocol.map import EndMap, GetMapTrend, MapStatus, StartMap
from afscreen.protocol.risk import EndRisk, GetRiskTrend, RiskProgress
from afscreen.protocol.screening import ScreenProgress, StartScreen
from afscreen.protocol.sessions import ListSessions
from afscreen.protocol.staff import Lock, PinAccepted, SetPin, StaffLock, Unlock
from afscreen.protocol.system import ChangePreferences
from afscreen.protocol.wifi import JoinWifi
from afscreen.system.pin import FREE_TRIES, Pin, load_pin, save_pin

#: The touchscreen locks when it is idle. This is for when it can't, having crashed.
OPEN_S = 600.0
#: How soon `afscreen pin` takes effect.
RELOAD_S = 2.0

log = logging.getLogger(__name__)


def _always(context: Context, command: Command) -> bool:
    return True


def _is_earlier_screen(context: Context, command: GetScreen) -> bool:
    shown = (context.state(ScreenProgress) or ScreenProgress()).screen_id
    return command.id != shown


def _is_earlier_session(
    context: Context, command: GetMapTrend | GetRiskTrend | GetAlarmLog | GetTypicalBeats
) -> bool:
    present = [status.session.id for status in (context.state(Monitors) or Monitors()).statuses]
    present += [s.session_id for s in (context.state(MapStatus), context.state(RiskProgress)) if s]
    return command.session_id not in present


def _stops_ecg_monitor(context: Context, command: EndRisk) -> bool:
    risk = context.state(RiskProgress) or RiskProgress()
    return risk.active and risk.continuous


#: When each command needs the PIN. Taking a screen and answering an alarm never do.
NEEDS_STAFF: Mapping[type[Command], Callable[[Context, Any], bool]] = {
    ListScreens: _always,
    GetScreen: _is_earlier_screen,
    Amend: _always,
    ListSessions: _always,
    GetMapTrend: _is_earlier_session,
    GetRiskTrend: _is_earlier_session,
    GetAlarmLog: _is_earlier_session,
    GetTypicalBeats: _is_earlier_session,
    StartExport: _always,
    ChangePreferences: _always,
    JoinWifi: _always,
    SetPin: _always,
    EndMap: _always,
    StartMap: lambda _, command: bool(command.replaces),
    EndRisk: _stops_ecg_monitor,
}


class StaffJob(Job):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._pin: Pin | None = None
        self._on_card: Pin | None = None  # Differs from that while a full card refuses the count.
        self._open_until = self._try_at = self._reload_at = -math.inf
        context.admit = self._admit
        self.step()

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {Unlock: self._unlock, Lock: self._lock, SetPin: self._set}

    def step(self) -> None:
        now = self._context.clock()
        if now >= self._reload_at:
            self._reload_at = now + RELOAD_S
            if (found := load_pin(self._context.home)) != self._on_card:
                self._on_card = found
                self._take(found)
                self._open_until = -math.inf
            self._publish()
        elif now < self._try_at + 1:
            self._publish()

    def _admit(self, command: Command) -> None:
        if isinstance(command, StartScreen):  # The device is about to be in a patient's hands.
            self._lock(Lock())
        needs_staff = NEEDS_STAFF.get(type(command))
        if self._pin and needs_staff and needs_staff(self._context, command):
            if self._is_locked():
                raise AfscreenError("This needs the staff PIN.")
            self._open()

    def _unlock(self, command: Unlock) -> PinAccepted:
        if self._pin:
            if wait_s := self._wait_s():
                raise AfscreenError(f"Too many wrong tries. Wait {duration(wait_s)}.")
            tried = self._pin.tried(command.pin)
            self._take(tried)
            try:
                self._save(tried)
            except OSError as error:  # A full card must not keep staff from stopping a monitor.
                log.warning("the count of wrong PINs was not saved: %s", error)
            if tried.wrong_tries:
                self._lock(Lock())
                raise AfscreenError("Wrong PIN.")
        self._open()
        return PinAccepted()

    def _lock(self, _: Lock) -> None:
        self._open_until = -math.inf
        self._publish()

    def _set(self, command: SetPin) -> PinAccepted:
        pin = Pin.new(command.pin) if command.pin else None
        self._save(pin)
        self._take(pin)
        self._open()
        return PinAccepted()

    def _take(self, pin: Pin | None) -> None:
        self._pin = pin
        self._try_at = self._context.clock() + (pin.wait_s if pin else 0)

    def _save(self, pin: Pin | None) -> None:
        if pin != self._on_card:
            save_pin(self._context.home, pin)
            self._on_card = pin

    def _open(self) -> None:
        self._open_until = self._context.clock() + OPEN_S
        self._publish()

    def _is_locked(self) -> bool:
        return self._context.clock() >= self._open_until

    def _wait_s(self) -> int:
        return max(math.ceil(self._try_at - self._context.clock()), 0)

    def _publish(self) -> None:
        lock = StaffLock()
        if self._pin:
            tries_left = max(FREE_TRIES - self._pin.wrong_tries, 1)
            lock = StaffLock(True, self._is_locked(), tries_left, self._wait_s())
        self._context.publish(lock)
