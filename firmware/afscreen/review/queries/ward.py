"""The running monitors, for the central station."""

import math
from datetime import datetime, timedelta

import msgspec

from afscreen.present import trends
from afscreen.records.live import LiveStatus
from afscreen.records.monitoring import MapTrend, Monitor, RiskPoint, Session
from afscreen.review.queries.base import Queries, Row, moment, places
from afscreen.review.ward.beds import SILENT_AFTER_S, Bed

#: Several wards' worth. Past it the page refuses, rather than leave some beds out.
MOST_BEDS = 500
#: The minutes in a tile's trend.
TREND_MINUTES = 60

#: A device of release 0.1.0 sends no status and no end, only a record each minute.
_UPLOADING_WITHIN = timedelta(minutes=3)


class WardQueries(Queries):
    def beds(self, site: str | None = None) -> list[Bed]:
        """A bed whose site can't be read is on every site's page."""
        rows = self._select("SELECT * FROM live_status")
        now, devices = self.now(), self.devices()
        beds = [self._reported(row, devices, now) for row in rows]
        beds += self._only_uploading({bed.session_id for bed in beds}, now)
        return [bed for bed in beds if site is None or not bed.session or bed.session.site == site]

    def dismiss_bed(self, session_id: str) -> bool:
        """Take a silent bed off the page. One that reports again comes back by itself."""
        if not any(bed.session_id == session_id and bed.is_silent for bed in self.beds()):
            return False
        with self._transaction():
            self._select("DELETE FROM live_status WHERE session_id = ?", session_id)
        return True

    def recent_spans(self, session: Session) -> list[trends.Span]:
        last = "WHERE r.session_id = ? ORDER BY r.start_s DESC LIMIT ?"
        if session.monitor is Monitor.MAP:
            return trends.map_spans(
                self._records(MapTrend, last, session.id, TREND_MINUTES)[0][::-1]
            )
        return trends.risk_spans(self._records(RiskPoint, last, session.id, TREND_MINUTES)[0][::-1])

    def _reported(self, row: Row, devices: dict[str, str], now: datetime) -> Bed:
        try:
            last = msgspec.json.decode(row["status"], type=LiveStatus)
            sessions = [last.session]
        except (ValueError, RecursionError):
            last, sessions = None, self._records(Session, "WHERE r.id = ?", row["session_id"])[0]
        heard_at = moment(row["seen_at"])
        # After the clock has been put back, an old report seems to come from the future.
        age_s = abs((now - heard_at).total_seconds()) if heard_at else math.inf
        return Bed(
            session_id=row["session_id"],
            device=devices.get(row["device_id"], row["device_id"][:8]),
            session=next(iter(sessions), None),
            last=last,
            heard_at=heard_at or now - timedelta(seconds=SILENT_AFTER_S),
            age_s=age_s,
        )

    def _only_uploading(self, reporting: set[str], now: datetime) -> list[Bed]:
        uploading = {
            row["session_id"]
            for table in ("map_trends", "risk_windows")
            for row in self._select(
                f"SELECT session_id, {self._ARRIVAL} FROM {table} ORDER BY sequence DESC LIMIT ?",
                MOST_BEDS,
            )
            if (came := moment(row["received_at"])) and now - came < _UPLOADING_WITHIN
        }
        if not (ids := list(uploading - reporting)):
            return []
        is_open = "voided = 0 AND r.id NOT IN (SELECT session_id FROM session_ends)"
        sessions = self._records(Session, f"WHERE r.id IN {places(ids)} AND {is_open}", *ids)[0]
        return [
            Bed(
                session_id=s.id, device=self._arrival("sessions", s.id, "session").device, session=s
            )
            for s in sessions
        ]
