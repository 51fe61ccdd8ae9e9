"""What reviewers add to a record: readings, 12-lead results and amendments."""

from dataclasses import dataclass, replace

from afscreen.errors import AfscreenError
from afscreen.records.amendment import Amendment
from afscreen.records.monitoring import Session
from afscreen.records.reading import Reading, TwelveLead
from afscreen.records.screen import ScreenRecord
from afscreen.review.queries.base import Entry, Queries
from afscreen.store.kinds import KIND_OF


class StaleFormError(AfscreenError):
    """The record has changed since the reviewer's form was made."""


@dataclass(frozen=True)
class History:
    """All that has been added to one screen or session, the latest first.

    Attributes:
        counting: The id of the reading that counts.
        first_code: The patient's code as it was first entered, if it has been corrected since.
        damaged: How many entries can't be shown.
    """

    readings: list[Reading]
    twelve_leads: list[TwelveLead]
    amendments: list[Amendment]
    counting: str | None
    first_code: str | None
    damaged: int

    @property
    def length(self) -> int:
        """Entries are never removed, so a form that carries this shows what its author had seen."""
        return len(self.readings) + len(self.twelve_leads) + len(self.amendments) + self.damaged


class EntryQueries(Queries):
    def history(self, record_id: str) -> History:
        of_screen = "WHERE r.screen_id = ? ORDER BY r.sequence DESC"
        readings, bad_readings = self._records(Reading, of_screen, record_id)
        twelve_leads, bad_twelve_leads = self._records(TwelveLead, of_screen, record_id)
        amendments, bad_amendments = self._records(
            Amendment,
            "WHERE r.screen_id = ? OR r.session_id = ?"
            " ORDER BY revision DESC, made_at DESC, r.id DESC",
            record_id,
            record_id,
        )
        counting = self._select(
            f"SELECT r.id FROM {self._SCREENS} AS s JOIN readings AS r ON r.sequence = s.reading"
            " WHERE s.id = ?",
            record_id,
        )
        typed = self._select(
            "SELECT first_code FROM screens WHERE id = ? AND first_code <> patient_code UNION"
            " SELECT first_code FROM sessions WHERE id = ? AND first_code <> patient_code",
            record_id,
            record_id,
        )
        return History(
            readings,
            twelve_leads,
            amendments,
            counting=counting[0]["id"] if counting else None,
            first_code=typed[0]["first_code"] if typed else None,
            damaged=bad_readings + bad_twelve_leads + bad_amendments,
        )

    def readings(self, screen_id: str) -> list[Reading]:
        """The latest first."""
        return self.history(screen_id).readings

    def twelve_lead(self, twelve_lead_id: str) -> TwelveLead:
        return self._record(TwelveLead, twelve_lead_id)

    def add_reading(self, reading: Reading) -> None:
        self.add(reading)

    def add(self, entry: Entry, seen: int | None = None) -> None:
        """Add it in the place of those that its author saw.

        Args:
            seen: The `History.length` that the author's form was made with.

        Raises:
            StaleFormError: There is more by now.
        """
        with self._transaction():
            if (history := self._history_before(entry)) is None:
                return
            if seen not in (None, history.length):
                raise StaleFormError(
                    "Something was added to this record while you had it open. "
                    "Look at what is new, and save again if you still mean to."
                )
            self._insert(_following(entry, history))

    def add_unaided(self, reading: Reading) -> None:
        """Add a reading made without sight of the others, beside them.

        Raises:
            StaleFormError: Its author has read this screen already.
        """
        with self._transaction():
            if (history := self._history_before(reading)) is None:
                return
            if any(earlier.reviewer == reading.reviewer for earlier in history.readings):
                raise StaleFormError("You have read this screen already. Open it to change that.")
            self._insert(reading)

    def _history_before(self, entry: Entry) -> History | None:
        """None if this very entry is there already, as after a double submit.

        It locks the record first, so that of two reviewers the second sees what the first added.
        """
        session_id = entry.session_id if isinstance(entry, Amendment) else None
        subject = KIND_OF[Session if session_id else ScreenRecord]
        subject_id = session_id or entry.screen_id or ""
        self._by_id(subject.table, "id", subject_id, subject.noun, self._LOCKED)
        is_there = self._select(
            f"SELECT 1 FROM {KIND_OF[type(entry)].table} WHERE id = ?", entry.id
        )
        return None if is_there else self.history(subject_id)


def _following(entry: Entry, history: History) -> Entry:
    """The entry, naming what it takes the place of."""
    if isinstance(entry, Amendment):
        revision = max((amendment.revision for amendment in history.amendments), default=0)
        return replace(entry, revision=revision + 1)
    if isinstance(entry, TwelveLead):
        return replace(entry, supersedes=next((each.id for each in history.twelve_leads), None))
    return replace(entry, supersedes=history.counting)
