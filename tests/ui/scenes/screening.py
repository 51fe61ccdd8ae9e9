"""The screen, History, Settings and the faults."""

from dataclasses import replace

from msgspec import structs

from afscreen.analysis.result import BeatKind, Finding, Reason, Verdict
from afscreen.protocol.base import PROTOCOL_VERSION
from afscreen.protocol.demo import PatientState
from afscreen.protocol.history import GetScreen, ListScreens
from afscreen.protocol.screening import Coaching, Phase, Restart, ScreenProgress, StartScreen, Touch
from afscreen.protocol.system import Hello, Interlock, Preferences, SensorStatus, StoreStatus
from afscreen.settings import DisplaySettings, ScreenSettings
from tests.ui.harness import NO_SENSOR, FakeDaemon, Ui, saved_screen, trace

DISK_FULL = "The disk is full, so nothing can be saved. Free some space."
DAMAGED = "The store is damaged. Move it aside, and a new one will be made."
SIMULATED = Hello(PROTOCOL_VERSION, "0.1.0", simulated=True)
PATIENT = PatientState(
    ("sinus", "af", "extra_beats", "slow", "fast", "noisy", "recording"), "af", False, 1.0
)
WAITING = ScreenProgress(Phase.WAITING, "1042")
RECORDING = ScreenProgress(Phase.RECORDING, "1042", elapsed_s=12.4)
RESULTS = {
    Verdict.AF: (Reason.IRREGULAR, Reason.NO_P_WAVES, Reason.FAST),
    Verdict.SINUS: (Reason.REGULAR,),
    Verdict.OTHER: (Reason.SLOW, Reason.EXTRA_BEATS, Reason.ATYPICAL),
    Verdict.INCONCLUSIVE: (Reason.TOO_SHORT,),
    Verdict.UNREADABLE: (Reason.LOST_SAMPLES, Reason.CLIPPING, Reason.NOISE),
}


def showing(*events, taps=()):
    def scene(ui):
        ui.publish(*events)
        ui.tap(*taps)

    return scene


def result(verdict):
    return lambda ui: ui.finish(saved_screen(verdict, RESULTS[verdict]))


def with_findings(verdict, findings, urgent):
    detail = saved_screen(verdict, RESULTS[verdict])
    kinds = [*BeatKind, *[BeatKind.NORMAL] * 4] * 10
    beat_kinds = tuple(kinds[: len(detail.result.beats_s)])
    found = replace(
        detail.result, findings=findings, urgent=urgent, qrs_ms=142.0, beat_kinds=beat_kinds
    )
    return structs.replace(detail, result=found)


def urgent(ui):
    ui.finish(with_findings(Verdict.AF, tuple(Finding)[::-1][:6], urgent=True))


def flutter(ui):
    ui.finish(with_findings(Verdict.OTHER, tuple(Finding)[:3], urgent=False))


def enlarged(ui):
    flutter(ui)
    ui.look()
    ui.tap("Enlarge", "Later")


def history(ui):
    ui.daemon.screens = [
        saved_screen(verdict, reasons, number, simulated=number == 2, clock_trusted=number != 3)
        for number, (verdict, reasons) in enumerate([*RESULTS.items()] * 2)
    ]
    ui.tap("History")


def history_detail(ui):
    history(ui)
    ui.tap("Screen id2", "Overview")


def history_longest(ui):
    ui.publish(Preferences(ScreenSettings(), DisplaySettings(20, clock_24h=False)))
    ui.daemon.screens = [
        saved_screen(
            Verdict.OTHER, RESULTS[Verdict.OTHER], n, patient_code="0" * 32, simulated=True
        )
        for n in range(6)
    ]
    ui.tap("History")


def result_longest(ui):
    history_longest(ui)
    ui.tap("Screen id0")


def history_refused(ui):
    ui.daemon.refuse(ListScreens, DAMAGED)
    ui.tap("History")


def result_refused(ui):
    ui.daemon.refuse(GetScreen, DAMAGED)
    ui.finish(saved_screen())
    ui.look()


def start_refused(ui):
    ui.daemon.refuse(StartScreen, "The last screen is not saved yet. Wait, or free some space.")
    ui.tap("Start a screen", "Start")


def daemon_gone(ui):
    ui.daemon.stop()


def starting(_):
    daemon = FakeDaemon()
    daemon.stop()
    return Ui(daemon)


SCENES = {
    "starting": starting,
    "home": showing(),
    "home-demo": showing(SIMULATED, PATIENT),
    "home-sensor-starting": showing(SensorStatus(False, True, "", "")),
    "home-no-sensor": showing(NO_SENSOR),
    "home-disk-full": showing(StoreStatus(DISK_FULL, "3f9c2a71d0b4", 0)),
    "home-interlock": showing(Interlock("Unplug the charger before anyone touches the pads.")),
    "keypad-empty": showing(taps=["Start a screen"]),
    "keypad": showing(taps=["Start a screen", *"20-417"]),
    "keypad-full": showing(taps=["Start a screen", *"0" * 33]),
    "start-refused": start_refused,
    "hold": showing(WAITING),
    "hold-left": showing(WAITING, Touch(left=True)),
    "hold-settling": showing(ScreenProgress(Phase.WAITING, settled=0.6), Touch(True, True)),
    **{f"hold-{why}": showing(ScreenProgress(Phase.WAITING, restart=why)) for why in Restart},
    **{
        f"recording-{coaching}": showing(RECORDING, Touch(True, True, 172, coaching), trace(6.1))
        for coaching in Coaching
    },
    "analysing": showing(ScreenProgress(Phase.ANALYSING, "1042")),
    "unsaved": showing(ScreenProgress(Phase.UNSAVED, "1042", problem=DISK_FULL)),
    "failed": showing(ScreenProgress(Phase.FAILED, problem="There was no steady contact.")),
    **{f"result-{verdict}": result(verdict) for verdict in Verdict},
    "result-urgent": urgent,
    "result-flutter": flutter,
    "strip": enlarged,
    "result-longest": result_longest,
    "result-refused": result_refused,
    "history": history,
    "history-detail": history_detail,
    "history-longest": history_longest,
    "history-empty": showing(taps=["History"]),
    "history-refused": history_refused,
    "settings": showing(taps=["Settings"]),
    "about": lambda ui: ui.open_setting("About"),
    "no-sensor": showing(RECORDING, NO_SENSOR),
    "no-daemon": daemon_gone,
    "wrong-version": showing(Hello(PROTOCOL_VERSION + 1, "9.0.0", simulated=False)),
}
