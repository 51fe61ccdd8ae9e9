"""Messages for finding, looking at and amending stored records."""

from datetime import date

from afscreen.analysis.result import ScreenResult, Verdict
from afscreen.protocol.base import Command, Event, Limit, Offset, PatientCode
from afscreen.protocol.screening import Subject
from afscreen.records.base import Id, Note
from afscreen.records.listing import ScreenRow as ScreenRow


class ScreenPage(Event, frozen=True):
    """The reply to `ListScreens`, newest first."""

    offset: int
    total: int
    rows: tuple[ScreenRow, ...]
    patient_code: str = ""
    day: date | None = None


class ListScreens(Command, frozen=True):
    offset: Offset = 0
    limit: Limit = 20
    patient_code: PatientCode = ""  # Empty: everyone's.
    day: date | None = None  # In the device's time zone.

    def is_answered_by(self, page: ScreenPage) -> bool:
        asked = (self.offset, self.patient_code, self.day)
        return (page.offset, page.patient_code, page.day) == asked


class GetScreen(Command, frozen=True):
    id: str


class ScreenDetail(Event, frozen=True):
    """The reply to `GetScreen`. The strip is filtered for display; None is a missing sample."""

    row: ScreenRow
    result: ScreenResult
    ecg_mv: tuple[float | None, ...]
    fs: float
    subject: Subject = Subject()
    previous: Verdict | None = None  # Of this patient's screen before this one.
    amendments: int = 0


class Amend(Command, frozen=True):
    """Correct the code of a screen or an ended session, or void it. None changes nothing."""

    id: Id
    patient_code: PatientCode | None = None
    voided: bool | None = None
    reason: Note = ""


class Amended(Event, frozen=True):
    """The reply to `Amend`: the record as it now stands."""

    id: str
    patient_code: str
    voided: bool
    amendments: int = 0
