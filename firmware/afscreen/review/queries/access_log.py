"""The log of who viewed and exported what.

It names records by their ids and never by a patient's code, so it follows a corrected code, and
erasing a patient leaves it nothing to give away.
"""

from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum

from afscreen.review.queries.base import Queries, moment, where
from afscreen.store.columns import time_text

_MAX_ADDRESS_LENGTH = 64
_MAX_DETAIL_LENGTH = 255


class Action(StrEnum):
    VIEWED_LIST = "viewed_list"
    VIEWED_SCREEN = "viewed_screen"
    VIEWED_STRIP_BLIND = "viewed_strip_blind"
    VIEWED_TWELVE_LEAD = "viewed_twelve_lead"
    VIEWED_PATIENT = "viewed_patient"
    VIEWED_SESSION = "viewed_session"
    VIEWED_STUDY = "viewed_study"
    EXPORTED_SCREEN = "exported_screen"
    EXPORTED_TWELVE_LEAD = "exported_twelve_lead"
    EXPORTED_SESSION = "exported_session"
    EXPORTED_STUDY = "exported_study"
    DISMISSED_BED = "dismissed_bed"


#: After either, a reviewer knows the device's result for that screen.
UNBLINDING = (Action.VIEWED_SCREEN, Action.EXPORTED_SCREEN)


@dataclass(frozen=True, kw_only=True)
class LogLine:
    """`patient_code` and `site` are the record's present ones: None if there is no such record."""

    sequence: int
    logged_at: datetime | None
    reviewer: str
    address: str
    action: str
    record_id: str
    detail: str
    patient_code: str | None
    site: str | None

    @property
    def words(self) -> str:
        return self.action.replace("twelve_lead", "12-lead").replace("_", " ").capitalize()


class AccessLogQueries(Queries):
    def log_access(
        self, reviewer: str, address: str, action: Action, record_id: str = "", detail: str = ""
    ) -> None:
        with self._transaction():
            self._select(
                "INSERT INTO access_log (logged_at, reviewer, address, action, record_id, detail)"
                " VALUES (?, ?, ?, ?, ?, ?)",
                time_text(datetime.now(UTC)),
                reviewer,
                address[:_MAX_ADDRESS_LENGTH],
                action.value,
                record_id,
                detail[:_MAX_DETAIL_LENGTH],
            )

    def access_log(
        self,
        limit: int,
        *,
        before: int | None = None,
        reviewer: str | None = None,
        patient_code: str | None = None,
    ) -> list[LogLine]:
        """The latest first, from below the sequence number `before`."""
        source, codes = "access_log AS a", []
        if patient_code is not None:
            codes = [patient_code] * 2
            source += (
                " JOIN (SELECT id FROM screens WHERE patient_code = ?"
                " UNION SELECT id FROM sessions WHERE patient_code = ?) AS own"
                " ON own.id = a.record_id"
            )
        conditions, values = where({"a.sequence < ?": before, "a.reviewer = ?": reviewer})
        rows = self._select(
            "SELECT a.*, coalesce(s.patient_code, m.patient_code) AS patient_code,"
            f" coalesce(s.site, m.site) AS site FROM {source}"
            " LEFT JOIN screens AS s ON s.id = a.record_id"
            " LEFT JOIN sessions AS m ON m.id = a.record_id"
            f" {conditions} ORDER BY a.sequence DESC LIMIT ?",
            *codes,
            *values,
            limit,
        )
        return [LogLine(**{**row, "logged_at": moment(row["logged_at"])}) for row in rows]
