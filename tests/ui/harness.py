"""The real UI on a scripted daemon and a clock that moves only when told."""

from datetime import UTC, datetime, timedelta

import numpy as np

from afscreen.analysis.result import Reason, ScreenResult, Verdict
from afscreen.protocol import codec
from afscreen.protocol.alarms import Annunciator, Heartbeat, Monitors
from afscreen.protocol.base import PROTOCOL_VERSION, Refused, State
from afscreen.protocol.history import GetScreen, ListScreens, ScreenDetail, ScreenPage, ScreenRow
from afscreen.protocol.screening import EndScreen, Phase, ScreenProgress, StartScreen, Touch, Trace
from afscreen.protocol.system import Hello, Preferences, SensorStatus, StoreStatus
from afscreen.settings import DisplaySettings, ScreenSettings
from afscreen_ui.runtime.shell import Shell
from afscreen_ui.toolkit.device import Device
from afscreen_ui.tours.robot import Robot

FS = 250.0
NOW = datetime(2026, 3, 12, 9, 41, tzinfo=UTC)
SENSOR_READY = SensorStatus(True, False, "", "1.0")
NO_SENSOR = SensorStatus(False, False, "The ECG sensor was not found. Check its USB cable.", "")


class FakeDaemon:
    """A `Connection`. Every message goes through the real codec.

    `answers` maps a command's type to a function of the command; add to it, or replace one.
    """

    def __init__(self):
        self.connected = True
        self.frozen = False  # Still connected, but it says nothing.
        self.heartbeat = Heartbeat(0)
        self.beat_is_due = False  # `Ui` sets it as time passes.
        self.commands = []
        self.screens = []  # Newest first.
        self.answers = {
            StartScreen: lambda start: self.publish(
                ScreenProgress(Phase.WAITING, start.patient_code)
            ),
            EndScreen: lambda _: self.publish(ScreenProgress()),
            ListScreens: self._list,
            GetScreen: lambda get: self.publish(*(s for s in self.screens if s.row.id == get.id)),
        }
        self._states = {}
        self._outbox = []
        self.publish(
            Hello(PROTOCOL_VERSION, "0.1.0", simulated=False),
            SENSOR_READY,
            StoreStatus("", "3f9c2a71d0b4", 12_480),
            Preferences(ScreenSettings(), DisplaySettings()),
            ScreenProgress(),
            Touch(),
            Monitors(),
            Annunciator(has_buzzer=True),
        )

    def publish(self, *events):
        self._states |= {type(event): event for event in events if isinstance(event, State)}
        self._outbox += events

    def refuse(self, kind, message):
        self.answers[kind] = lambda _: self.publish(Refused(kind.__name__, message))

    def finish(self, detail):
        self.screens.insert(0, detail)
        self.publish(ScreenProgress(Phase.DONE, detail.row.patient_code, screen_id=detail.row.id))

    def stop(self):
        self.connected = False

    def reconnect(self):
        self.connected = True
        self._outbox = list(self._states.values())

    def poll(self):
        if self.frozen:
            return []
        events, self._outbox = self._outbox if self.connected else [], []
        if self.connected and self.beat_is_due:
            events, self.beat_is_due = [*events, self.heartbeat], False
        return [codec.decode_event(codec.encode(event)) for event in events]

    def send(self, command):
        if self.connected:
            self.commands.append(codec.decode_command(codec.encode(command)))
            if answer := self.answers.get(type(command)):
                answer(command)

    def _list(self, command):
        chosen = self.screens[command.offset : command.offset + command.limit]
        self.publish(ScreenPage(command.offset, len(self.screens), tuple(s.row for s in chosen)))


class Ui(Robot):
    """`Ui(daemon)` is the UI restarted on a daemon that has kept running."""

    def __init__(self, daemon=None, watched=(), sounder=None):
        self.daemon = daemon or FakeDaemon()
        if self.daemon.connected:
            self.daemon.reconnect()
        self.now_s = 0.0
        device = Device(self.daemon, lambda: self.now_s, lambda: NOW, watched)
        super().__init__(Shell(device, sounder=sounder), self.pass_time, timeout_s=60)

    @property
    def page(self):
        return type(self.shell.page).__name__

    def publish(self, *events):
        self.daemon.publish(*events)
        self.look()

    def finish(self, detail):
        self.daemon.finish(detail)
        self.look()

    def tap(self, *names):
        for name in names:
            assert name in self.targets, f"{name} is not among {self.targets}"
            super().tap(name)
            self.look()

    def open_setting(self, name):
        """From Home, on whichever page of Settings the row is."""
        self.tap("Settings")
        while name not in self.targets:
            self.tap("Next page")
        self.tap(name)

    def wait(self, duration_s):
        self.pass_time(duration_s)
        self.look()

    def centre(self, name):
        return next(target.box.center for target in self.canvas.targets if target.name == name)

    def shows(self, words):
        return any(words in shown for shown in self.words)

    def pass_time(self, duration_s):
        self.now_s += duration_s
        self.daemon.beat_is_due = True


def heartbeats(irregular, duration_s=30.0):
    """Beat times, and a plain trace with an R wave at each."""
    rng = np.random.default_rng(1)
    rr_s = rng.uniform(0.42, 0.95, 80) if irregular else np.full(80, 0.83)
    beats_s = np.cumsum(rr_s)
    beats_s = beats_s[beats_s < duration_s]
    lag_s = np.arange(round(duration_s * FS))[:, None] / FS - beats_s
    waves = [(0.9, 0, 0.012), (-0.2, 0.035, 0.012), (0.22, 0.25, 0.05)]
    waves += [] if irregular else [(0.1, -0.16, 0.025)]
    ecg_mv = sum(mv * np.exp(-0.5 * ((lag_s - at_s) / sd_s) ** 2) for mv, at_s, sd_s in waves)
    return beats_s, ecg_mv.sum(axis=1)


def trace(duration_s, irregular=False):
    return Trace(tuple(heartbeats(irregular, duration_s)[1].tolist()), FS)


def saved_screen(verdict=Verdict.AF, reasons=(Reason.IRREGULAR,), number=0, **row):
    """A stored screen. Keywords replace fields of its row."""
    beats_s, ecg_mv = heartbeats(irregular=verdict is Verdict.AF)
    rr_s = np.diff(beats_s)
    irregular = (False, *(abs(rr_s / rr_s.mean() - 1) > 0.17).tolist())
    rate = None if verdict is Verdict.UNREADABLE else float(60 / rr_s.mean())
    fields = {
        "id": f"id{number}",
        "recorded_at": NOW - timedelta(minutes=47 * number),
        "clock_trusted": True,
        "patient_code": f"{1042 + number}",
        "simulated": False,
        "verdict": verdict,
        "heart_rate_bpm": rate,
    }
    fraction = sum(irregular) / len(rr_s)
    result = ScreenResult(
        verdict, reasons, {}, rate, tuple(beats_s.tolist()), irregular, fraction, "default-1"
    )
    return ScreenDetail(ScreenRow(**fields | row), result, tuple(ecg_mv.tolist()), FS)


def layout_faults(canvas):
    """What is cut off, overlapping, off the display or too small to press, in words."""
    display = canvas.surface.get_rect()
    words = [(each.text, each.box) for each in canvas.words]
    targets = [(each.name, each.box) for each in canvas.targets]
    names = [name for name, _ in targets]
    faults = [f"{each.text!r} overflows its box" for each in canvas.words if not each.fits]
    faults += [f"{name!r} is under 64 px" for name, box in targets if min(box.size) < 64]
    faults += [f"{name!r} names two targets" for name in set(names) if names.count(name) > 1]
    for things in (words, targets):
        for index, (name, box) in enumerate(things):
            if not display.contains(box):
                faults.append(f"{name!r} is off the display")
            faults += [
                f"{name!r} overlaps {other!r}"
                for other, place in things[:index]
                if box.colliderect(place)
            ]
    return faults
