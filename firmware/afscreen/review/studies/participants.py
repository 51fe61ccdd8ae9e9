"""From a study's screens to its participants, counting what is left out on the way."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from afscreen.analysis.result import ScreenResult
from afscreen.records.label import Label
from afscreen.records.reading import Reading, TwelveLeadRhythm
from afscreen.records.screen import Sex, Symptom
from afscreen.review.listing import patient_key
from afscreen.review.reading import RHYTHM_LABELS
from afscreen.review.study import Judged
from afscreen.system.clock import Timestamp


@dataclass(frozen=True)
class Reference:
    """What a 12-lead ECG showed."""

    rhythm: TwelveLeadRhythm
    taken_at: datetime

    @property
    def label(self) -> Label:
        return RHYTHM_LABELS[self.rhythm]


@dataclass(frozen=True, kw_only=True)
class StudyScreen:
    """A screen of a study. `recorded` and `result` are None if it is damaged.

    Attributes:
        readings: The oldest first.
        reference: From the 12-lead that was entered last for this screen.
    """

    id: str
    site: str = ""
    patient_code: str = ""
    simulated: bool = False
    voided: bool = False
    consented: bool = True
    recorded: Timestamp | None
    result: ScreenResult | None
    age: int | None = None
    sex: Sex | None = None
    symptoms: tuple[Symptom, ...] | None = None
    readings: Sequence[Reading] = ()
    reference: Reference | None = None

    @property
    def patient(self) -> str:
        return patient_key(self.site, self.patient_code, self.id)

    @property
    def blind_readings(self) -> list[Reading]:
        """Each reader's first reading, if it was blind, in the order in which they read."""
        firsts: dict[str, Reading] = {}
        for reading in self.readings:
            firsts.setdefault(reading.reviewer, reading)
        return [reading for reading in firsts.values() if reading.blind]


@dataclass(frozen=True)
class Participant:
    """One person. Only their first screen counts, so that a repeat can't improve the figures."""

    first: StudyScreen
    result: ScreenResult
    screens: int
    reference: Reference | None

    @property
    def interval_s(self) -> float | None:
        """From the screen to the 12-lead. None without a 12-lead, or without a clock to trust."""
        recorded = self.first.recorded
        if not (self.reference and recorded and recorded.trusted):
            return None
        return (self.reference.taken_at - recorded.utc).total_seconds()


@dataclass(frozen=True)
class Enrolment:
    """`screens` is the sum of all the rest.

    Attributes:
        damaged: People whose first screen can't be decoded. A later one does not take its place.
    """

    screens: int
    voided: int
    without_consent: int
    simulated: int
    repeats: int
    damaged: int
    participants: list[Participant]


def enrol(screens: Sequence[StudyScreen], *, with_simulated: bool = False) -> Enrolment:
    """`screens` are in order of arrival. Simulated ones count only in a rehearsal."""
    standing = [screen for screen in screens if not screen.voided]
    consented = [screen for screen in standing if screen.consented]
    counted = [screen for screen in consented if with_simulated or not screen.simulated]
    people: dict[str, list[StudyScreen]] = defaultdict(list)
    for screen in counted:
        people[screen.patient].append(screen)
    participants = []
    for own in map(_in_order_taken, people.values()):
        if own[0].result:
            reference = next((screen.reference for screen in own if screen.reference), None)
            participants.append(Participant(own[0], own[0].result, len(own), reference))
    return Enrolment(
        screens=len(screens),
        voided=len(screens) - len(standing),
        without_consent=len(standing) - len(consented),
        simulated=len(consented) - len(counted),
        repeats=len(counted) - len(people),
        damaged=len(people) - len(participants),
        participants=participants,
    )


def against_the_reference(participants: Iterable[Participant]) -> list[Judged]:
    """Those who have a 12-lead."""
    return [
        Judged(p.first.id, p.first.patient_code, p.result.verdict, p.reference.label, p.first.site)
        for p in participants
        if p.reference
    ]


def _in_order_taken(screens: list[StudyScreen]) -> list[StudyScreen]:
    """By the clock, since devices upload at different times; by arrival if a clock is in doubt."""
    times = {s.id: s.recorded.utc for s in screens if s.recorded and s.recorded.trusted}
    return sorted(screens, key=lambda s: times[s.id]) if len(times) == len(screens) else screens
