"""The real pages on the daemon's real jobs and store, with no thread or socket between them."""

import time
from concurrent.futures import Future
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import pygame
import pytest

from afscreen.analysis.result import Reason, Verdict
from afscreen.daemon import screening
from afscreen.daemon.history import HistoryJob
from afscreen.daemon.staff import StaffJob
from afscreen.daemon.system import SystemJob
from afscreen.errors import AfscreenError
from afscreen.protocol.base import Refused
from afscreen.protocol.history import GetScreen
from afscreen.protocol.screening import Phase, ScreenProgress, StartScreen, Subject
from afscreen.protocol.staff import StaffLock
from afscreen.settings import update_settings
from afscreen.store.amendments import amendments_of
from afscreen.store.screens import list_screens, load_screen, save_screen
from afscreen.system.clock import Timestamp
from afscreen.system.pin import Pin, save_pin
from tests.firmware.daemon.rig import Rig
from tests.records import screen_record, sensor_capture
from tests.ui.harness import FakeDaemon, Ui

START = "Start a screen"
capture = cache(lambda: sensor_capture("sinus", 34))


class Jobs(FakeDaemon):
    def __init__(self, rig):
        super().__init__()
        self.rig = rig
        rig.context.broadcast = self.publish
        kinds = (SystemJob, screening.ScreenJob, HistoryJob, StaffJob)
        self.jobs = [make(rig.context) for make in kinds]
        self.answers = {kind: self._carry_out for job in self.jobs for kind in job.handlers()}

    def poll(self):
        for job in self.jobs:
            job.step()
        return super().poll()

    def _carry_out(self, command):
        [job] = (job for job in self.jobs if type(command) in job.handlers())
        try:
            self.rig.context.admit(command)
            reply = job.handlers()[type(command)](command)
            reply = reply.result() if isinstance(reply, Future) else reply
        except AfscreenError as error:
            reply = Refused(type(command).__name__, str(error))
        self.publish(*([reply] if reply else []))


@pytest.fixture
def rig(home):
    rig = Rig(home)
    with rig.store:
        yield rig


@pytest.fixture
def ui(rig, monkeypatch):
    monkeypatch.setattr(screening, "analyse", lambda *_: screen_record().result)
    return Ui(Jobs(rig))


def configure(ui, **changes):
    ui.daemon.rig.context.settings = update_settings(changes)
    ui.look()


def record(ui):
    """The patient holds on. Returns what was saved."""
    rig = ui.daemon.rig
    rig.play(ui.daemon.jobs[1], capture(), block=500)
    ui.wait_for("the result", lambda: "Enlarge" in ui.targets)
    return load_screen(rig.store, rig.context.state(ScreenProgress).screen_id)


def scan(ui, code, end=pygame.K_RETURN):
    for character in code:
        ui.shell.handle(pygame.Event(pygame.KEYDOWN, key=pygame.K_LSHIFT, unicode=""))
        ui.shell.handle(pygame.Event(pygame.KEYDOWN, key=ord(character), unicode=character))
    if end:
        ui.shell.handle(pygame.Event(pygame.KEYDOWN, key=end, unicode="\r"))
    ui.look()


def listed(ui):
    ui.look()
    return [name.removeprefix("Screen ") for name in ui.targets if name.startswith("Screen ")]


def stock(rig, code, **changes):
    save_screen(rig.store, saved := screen_record(patient_code=code, **changes))
    return saved.id


def lock(ui, rig):
    save_pin(rig.context.home, Pin.new("2580"))
    rig.now += 3
    ui.look()


def test_a_plain_screen_takes_two_taps_and_claims_no_details(ui):
    ui.tap(START, "Start")
    saved = record(ui)
    assert (saved.age_years, saved.sex, saved.symptoms, saved.study) == (None, None, None, "")


def test_details_and_a_code_with_letters_reach_the_store(ui):
    configure(ui, site={"name": "North"})
    ui.tap(START, "Letters", *"AB", "OK", *"-7", "Details", *"72", "Male", "Female", "Fatigue")
    ui.tap("Dizziness", "Done", "Start")
    saved = record(ui)
    assert (saved.site, saved.patient_code, saved.age_years) == ("North", "AB-7", 72)
    assert (saved.sex, saved.symptoms) == ("female", ("dizziness", "fatigue"))


def test_each_detail_can_be_turned_off(ui):
    configure(ui, screen={"ask_age": False, "ask_sex": False})
    ui.tap(START, "Details")
    assert ("7" in ui.targets, "Male" in ui.targets, "Fatigue" in ui.targets) == (0, 0, 1)
    configure(ui, screen={"ask_symptoms": False})
    ui.tap("Back")
    assert "Details" not in ui.targets


def test_a_study_takes_only_those_with_a_code_an_age_and_consent(ui):
    configure(ui, study={"name": "Pilot"}, screen={"ask_patient_code": False, "ask_age": False})
    ui.tap(START, "Start", "Enter a code", "9", "Start", "Enter the age", *"54", "Done")
    assert ui.shows("people of 55 or over")
    assert "Consent given" not in ui.targets
    ui.tap("Enter the age", "Clear the age", *"55", "Done")
    assert ui.daemon.rig.context.state(ScreenProgress).phase is Phase.IDLE
    ui.tap("Consent given")
    saved = record(ui)
    assert (saved.study, saved.consented) == ("Pilot", True)
    ui.tap("Done", START, "Start", "Screen outside the study")
    saved = record(ui)
    assert (saved.study, saved.consented) == ("", False)


@pytest.mark.parametrize(
    ("study", "code", "age"), [("", "1", 70), ("S", "", 70), ("S", "1", None), ("S", "1", 54)]
)
def test_the_daemon_itself_refuses_consent_that_cannot_count(ui, rig, study, code, age):
    configure(ui, study={"name": study})
    with pytest.raises(AfscreenError, match=r"study|participant"):
        rig.send(ui.daemon.jobs[1], StartScreen(code, Subject(age, consented=True)))


def test_a_scan_on_home_opens_the_keypad_with_the_whole_code_and_no_stray_key(ui):
    scan(ui, "x", end=None)
    ui.wait(2)
    scan(ui, "MRN 00a7/1")
    ui.tap("Start")
    assert record(ui).patient_code == "MRN 00a7/1"


def test_a_barcode_that_is_too_long_is_refused_and_never_cut_short(ui):
    ui.tap(START, "5")
    scan(ui, "7" * 33, end=pygame.K_TAB)
    assert ui.shows("That barcode was not taken")
    assert ui.shows("Start without a code")


def test_scanning_another_wristband_drops_the_first_patients_details(ui):
    scan(ui, "A")
    ui.tap("Details", *"80", "Done")
    scan(ui, "B")
    ui.tap("Start")
    assert record(ui).age_years is None


def test_history_finds_by_code_and_by_the_local_day(ui, rig, monkeypatch, request):
    monkeypatch.setenv("TZ", "XXX-10")
    time.tzset()
    request.addfinalizer(lambda: (monkeypatch.undo(), time.tzset()))
    first, other, second = (
        stock(rig, code, recorded=Timestamp(datetime(2026, 3, 10, *at, tzinfo=UTC), True))
        for code, at in (("42", (13, 59)), ("420", (14, 0)), ("42", (15, 0)))
    )
    ui.tap("History", "Find by code", *"42", "Find")
    assert listed(ui) == [second, first]
    ui.tap("Find by day", "10 Mar")
    assert listed(ui) == [first]
    ui.tap("Find by day", "Later", "Earlier", "11 Mar", "Find by code", "Find")
    assert listed(ui) == [second, other]
    scan(ui, "4")
    assert ui.shows("None found")


def test_a_result_leads_to_the_patients_earlier_ones(ui, rig):
    earlier, _ = stock(rig, "7"), stock(rig, "8")
    ui.tap(START, "7", "Start")
    saved = record(ui)
    ui.tap("This record", "Patient’s results")
    assert listed(ui) == [saved.id, earlier]


def test_a_mistyped_code_is_corrected_and_a_screen_voided_as_amendments(ui, rig):
    ui.tap(START, *"43", "Start")
    saved = record(ui)
    ui.tap("This record", "Correct the code", "Delete", "2", "Correct", "Void", "Wrong person")
    ui.tap("Back")
    ui.look()
    assert ui.shows("Patient 42")
    assert ui.shows("Voided")
    assert [(a.patient_code, a.voided, a.reason) for a in amendments_of(rig.store, saved.id)] == [
        ("42", None, ""),
        (None, True, "Wrong person"),
    ]
    ui.tap("This record", "Undo the voiding")
    [row] = list_screens(rig.store, patient_code="42").rows
    assert not row.voided


@pytest.fixture
def inconclusive(ui, monkeypatch):
    result = replace(
        screen_record().result, verdict=Verdict.INCONCLUSIVE, reasons=(Reason.TOO_CLOSE,)
    )
    monkeypatch.setattr(screening, "analyse", lambda *_: result)
    return result


@pytest.mark.parametrize("code", ["", "7"])
def test_a_second_inconclusive_screen_leads_to_the_twelve_lead(ui, inconclusive, code):
    ui.tap(START, *code, "Details", *"66", "Done", "Start")
    record(ui)
    assert not ui.shows("Inconclusive twice")
    ui.tap("Screen again")
    assert record(ui).age_years == 66
    assert ui.shows("Inconclusive twice. Get a 12-lead ECG")
    assert "Screen again" not in ui.targets


def test_only_the_same_patients_last_valid_screen_counts_as_the_first(ui, rig, inconclusive):
    stock(rig, "7", result=inconclusive)
    stock(rig, "8", result=inconclusive, site="Elsewhere")
    stock(rig, "9", result=inconclusive)
    stock(rig, "9")
    for code, is_second in (("", 0), ("", 0), ("7", 1), ("8", 0), ("9", 0)):
        ui.tap(START, *code, "Start")
        record(ui)
        assert ui.shows("Inconclusive twice") == is_second
        ui.tap("Done")


def test_with_a_pin_a_screen_needs_none_but_history_does(ui, rig):
    earlier = stock(rig, "7")
    lock(ui, rig)
    ui.tap(START, "Start")
    saved = record(ui)
    ui.daemon.send(GetScreen(earlier))
    ui.look()
    assert ui.shows("This needs the staff PIN.")
    ui.tap("Dismiss", "Done", "History", *"1111", "Unlock")
    assert ui.shows("Wrong PIN. 4 tries left")
    assert listed(ui) == []
    ui.tap(*"2580", "Unlock")
    assert listed(ui) == [saved.id, earlier]
    ui.tap("Back")
    assert ui.page == "HomePage"


def test_a_pin_is_set_on_the_touchscreen_and_the_next_screen_locks_it(ui, rig):
    ui.open_setting("Staff PIN")
    ui.tap(*"2580", "Next", *"2581", "Set the PIN")
    assert ui.shows("did not match")
    ui.tap(*"2580", "Next", *"2580", "Set the PIN", "Done", "Back")
    assert not rig.context.state(StaffLock).locked
    ui.tap(START, "Start")
    assert rig.context.state(StaffLock).locked


def test_an_idle_display_drops_its_result_and_its_history_and_locks(ui, rig):
    configure(ui, display={"dim_after_s": 0})
    ui.tap(START, "Start")
    record(ui)
    ui.wait(110)
    assert ui.page == "NewResultPage"
    ui.wait(11)
    ui.look()
    assert ui.page == "HomePage"
    lock(ui, rig)
    ui.tap("History", *"2580", "Unlock")
    ui.tap(f"Screen {listed(ui)[0]}")
    ui.wait(121)
    assert (ui.page, rig.context.state(StaffLock).locked) == ("HomePage", True)
