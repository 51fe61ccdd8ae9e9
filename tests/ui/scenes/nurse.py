"""Details, consent, finding, amending and the staff PIN."""

from msgspec.structs import replace

from afscreen.analysis.result import Reason, Verdict
from afscreen.protocol.screening import Subject
from afscreen.protocol.staff import PinAccepted, SetPin, StaffLock, Unlock
from afscreen.protocol.system import Preferences
from afscreen.records.screen import Sex, Symptom
from afscreen.settings import DisplaySettings, ScreenSettings, StudySettings
from tests.ui.harness import saved_screen
from tests.ui.scenes.screening import history, showing

STUDY = Preferences(ScreenSettings(), DisplaySettings(), StudySettings("Fingertip AF 2026"))
LOCKED = StaffLock(has_pin=True, locked=True, tries_left=5)
ID = "a" * 32
START = "Start a screen"
ANSWERS = ["Details", "7", "2", "Female", "Palpitations", "Chest pain"]


def stored(*taps, voided=False):
    def scene(ui):
        detail = saved_screen(study="Fingertip AF 2026", voided=voided, urgent=True)
        subject = Subject(72, Sex.FEMALE, tuple(Symptom), consented=True)
        detail = replace(detail, row=replace(detail.row, id=ID))
        ui.daemon.screens = [replace(detail, subject=subject, amendments=1)]
        ui.tap("History", *taps)

    return scene


def in_history(*taps):
    return lambda ui: (history(ui), ui.tap(*taps))[1]


def in_setting(name, *taps, state=None):
    def scene(ui):
        ui.daemon.answers[SetPin] = lambda _: ui.daemon.publish(StaffLock(True), PinAccepted())
        ui.publish(*([state] if state else []))
        ui.open_setting(name)
        ui.tap(*taps)

    return scene


def wrong_pin(ui):
    ui.publish(LOCKED)
    ui.daemon.refuse(Unlock, "Wrong PIN.")
    ui.tap("History", *"1234", "Unlock", *"56")


def inconclusive_twice(ui):
    detail = saved_screen(Verdict.INCONCLUSIVE, (Reason.TOO_CLOSE,))
    ui.finish(replace(detail, previous=Verdict.INCONCLUSIVE))


SCENES = {
    "keypad-letters": showing(taps=[START, "Letters", *"MRN", "123", *"-42"]),
    "details": showing(taps=[START, *ANSWERS]),
    "details-given": showing(taps=[START, *"1042", *ANSWERS, "Done"]),
    "consent": showing(STUDY, taps=[START, *"1042", *ANSWERS, "Done", "Start"]),
    "consent-no-age": showing(STUDY, taps=[START, *"1042", "Start"]),
    "result-twice": inconclusive_twice,
    "result-voided": stored(f"Screen {ID}", voided=True),
    "history-urgent": stored(),
    "history-find": in_history("Find by code", *"1042"),
    "history-days": in_history("Find by day"),
    "record": stored(f"Screen {ID}", "This record"),
    "record-correct": stored(f"Screen {ID}", "This record", "Correct the code"),
    "record-void": stored(f"Screen {ID}", "This record", "Void"),
    "pin-wrong": wrong_pin,
    "pin-wait": showing(replace(LOCKED, wait_s=118), taps=["Settings"]),
    "pin-new": in_setting("Staff PIN", *"2580", state=StaffLock(has_pin=True)),
    "pin-set": in_setting("Staff PIN", *"2580", "Next", *"2580", "Set the PIN"),
    "study": in_setting("Study", state=STUDY),
    "study-name": in_setting("Study", "Name"),
    "settings-last": showing(taps=["Settings", "Next page", "Next page"]),
}
