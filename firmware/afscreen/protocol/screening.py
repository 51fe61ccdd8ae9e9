"""Messages of the 30-second screen."""

from enum import StrEnum
from typing import Annotated

import msgspec

from afscreen.analysis.result import SCREEN_S as SCREEN_S
from afscreen.analysis.result import Verdict
from afscreen.protocol.base import Command, Event, PatientCode, State
from afscreen.records.screen import MAX_AGE_YEARS, Sex, Symptom
from afscreen.settings import StudySettings


class Phase(StrEnum):
    IDLE = "idle"
    WAITING = "waiting"  # for steady contact
    RECORDING = "recording"
    ANALYSING = "analysing"
    UNSAVED = "unsaved"  # The store refused it. It is kept in memory and tried again.
    FAILED = "failed"
    DONE = "done"


class Coaching(StrEnum):
    NONE = "none"
    KEEP_CONTACT = "keep_contact"
    HOLD_STILL = "hold_still"
    TOUCH_LIGHTLY = "touch_lightly"
    NO_HEARTBEAT = "no_heartbeat"


class Restart(StrEnum):
    """Why a recording went back to waiting."""

    CONTACT_LOST = "contact_lost"
    SENSOR_LOST = "sensor_lost"


class Subject(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """What the nurse noted of the patient. None was not asked."""

    age_years: Annotated[int, msgspec.Meta(ge=0, le=MAX_AGE_YEARS)] | None = None
    sex: Sex | None = None
    symptoms: Annotated[tuple[Symptom, ...], msgspec.Meta(max_length=len(Symptom))] | None = None
    consented: bool = False  # To the study in the settings. Without it, the screen is outside.


def why_not_in_study(study: StudySettings, patient_code: str, subject: Subject) -> str:
    """What keeps a patient out of the study, besides consent; empty if nothing does."""
    if not study.name:
        return "No study is set up on this device."
    if not patient_code:
        return "A participant needs a code."
    if subject.age_years is None:
        return "The study needs the patient’s age."
    if subject.age_years < study.lowest_age_years:
        return f"The study is for people of {study.lowest_age_years} or over."
    return ""


class StartScreen(Command, frozen=True):
    patient_code: PatientCode = ""
    subject: Subject = Subject()


class EndScreen(Command, frozen=True):
    """Cancel the screen, or dismiss its result. A finished recording is still saved."""


class ScreenProgress(State, frozen=True):
    phase: Phase = Phase.IDLE
    patient_code: str = ""
    settled: float = 0.0  # While waiting: 0 to 1 of the steady contact needed.
    elapsed_s: float = 0.0  # While recording: 0 to SCREEN_S.
    restart: Restart | None = None
    problem: str = ""  # When unsaved or failed.
    screen_id: str = ""  # When done: ask for it with `GetScreen`.
    subject: Subject = Subject()
    previous: Verdict | None = None  # Of the result on display when this screen was started again.


class Touch(State, frozen=True):
    """The patient's contact, and what the last few seconds of signal look like."""

    left: bool = False
    right: bool = False
    heart_rate_bpm: int | None = None
    coaching: Coaching = Coaching.NONE


class Trace(Event, frozen=True):
    """The next samples of the live ECG, filtered for display. None is a missing sample."""

    ecg_mv: tuple[float | None, ...]
    fs: float
