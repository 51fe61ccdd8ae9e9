"""The monitors' sessions: one with all its records, or several with their state and alarms."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import msgspec

from afscreen.export import Trend
from afscreen.records.alarms import AlarmAction, AlarmCause
from afscreen.records.live import LiveStatus, MonitorState
from afscreen.records.monitoring import (
    AfEpisode,
    Alarm,
    MapTrend,
    RiskPoint,
    Session,
    SignalStrip,
    StripKind,
    whole_episodes,
)
from afscreen.review.listing import PAGE_ROWS, Page, nearest_page
from afscreen.review.queries.base import Arrival, NotFoundError, Queries, Row, moment, places, where
from afscreen.review.ward.beds import SILENT_AFTER_S
from afscreen.store.errors import DamagedRecordError
from afscreen.store.kinds import RecordT

#: The work list looks this many clinical alarms back, and keeps each for a day.
_RECENT_ALARMS = 100
_RECENT = timedelta(days=1)
#: Twice what a monitor keeps around an alarm.
_LONGEST_STRIP_S = 120


@dataclass(frozen=True)
class AlarmCourse:
    """One alarm, from its raising on. The times are seconds within the session."""

    raised: Alarm
    acknowledged_s: float | None = None
    cleared_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class ListedSession:
    """A row of a list. `session` is None if its row is damaged.

    Attributes:
        state: None unless the monitor is reporting now.
        silent_since: When a monitor that has not ended last reported, if it no longer does.
        af_s: The time in AF so far.
    """

    id: str
    patient_code: str
    site: str
    session: Session | None
    ended: bool = False
    state: MonitorState | None = None
    silent_since: datetime | None = None
    af_s: float = 0.0
    alarms: Sequence[AlarmCourse] = ()

    @property
    def causes(self) -> dict[AlarmCause, int]:
        """How often each was raised, the most pressing first."""
        counts = Counter(alarm.raised.cause for alarm in self.alarms)
        return dict(sorted(counts.items(), key=lambda item: (item[0].priority.rank, item[0])))

    @property
    def unacknowledged(self) -> int:
        """Of the alarms about the patient's heart."""
        return sum(a.raised.cause.clinical and a.acknowledged_s is None for a in self.alarms)


class SessionQueries(Queries):
    def session_list(
        self,
        number: int = 1,
        *,
        patient_code: str | None = None,
        site: str | None = None,
        voided: bool | None = False,
    ) -> Page[ListedSession]:
        """The latest to arrive first. None lets everything through."""
        conditions, values = where(
            {"patient_code = ?": patient_code, "site = ?": site, "voided = ?": voided}
        )
        total = self._select(f"SELECT count(*) AS n FROM sessions {conditions}", *values)[0]["n"]
        number = nearest_page(number, total)
        clauses = f"{conditions} ORDER BY r.sequence DESC LIMIT ? OFFSET ?"
        rows = self._listed_sessions(clauses, *values, PAGE_ROWS, (number - 1) * PAGE_ROWS)
        return Page(rows, number, total)

    def sessions(self, patient_code: str | None = None, number: int = 1) -> Page[Session]:
        """The sessions of `session_list` alone, without the damaged ones."""
        page = self.session_list(number, patient_code=patient_code)
        return Page([row.session for row in page.rows if row.session], page.number, page.total)

    def listed_session(self, session_id: str) -> ListedSession:
        for listed in self._listed_sessions("WHERE r.id = ?", session_id):
            return listed
        raise NotFoundError("monitor session")

    def alarmed_sessions(self) -> list[ListedSession]:
        """Those with a recent alarm about the heart that is under a day old or unanswered."""
        clinical = [cause.value for cause in AlarmCause if cause.clinical]
        rows = self._select(
            f"SELECT session_id FROM map_alarms WHERE action = ? AND cause IN {places(clinical)}"
            " ORDER BY sequence DESC LIMIT ?",
            AlarmAction.RAISED.value,
            *clinical,
            _RECENT_ALARMS,
        )
        ids = list(dict.fromkeys(row["session_id"] for row in rows))[:PAGE_ROWS]
        since = self.now() - _RECENT
        found = self._listed_sessions(f"WHERE r.id IN {places(ids)} AND voided = 0", *ids)
        wanted = (listed for listed in found if _needs_a_look(listed, since))
        return sorted(wanted, key=lambda listed: ids.index(listed.id))

    def session_arrival(self, session_id: str) -> Arrival:
        return self._arrival("sessions", session_id, "monitor session")

    def trend(self, session_id: str) -> Trend:
        """Without any record that is damaged."""
        return self.trend_and_damage(session_id)[0]

    def trend_and_damage(self, session_id: str) -> tuple[Trend, int]:
        """The session with its first and latest beat, and how many damaged records it is without.

        They are in order of time, which may not be the order in which they arrived.
        """
        damaged = 0

        def series(kind: type[RecordT], clauses: str) -> list[RecordT]:
            nonlocal damaged
            whole, bad = self._records(kind, f"WHERE r.session_id = ? {clauses}", session_id)
            damaged += bad
            return whole

        by_start, beat = "ORDER BY start_s, r.sequence", f"AND r.kind = '{StripKind.BEAT}'"
        beats = {
            strip.id: strip
            for order in ("ASC", "DESC")
            for strip in series(SignalStrip, f"{beat} ORDER BY start_s {order} LIMIT 1")
        }
        trend = Trend(
            self._record(Session, session_id),
            minutes=series(MapTrend, by_start),
            alarms=series(Alarm, "ORDER BY time_s, r.sequence"),
            points=series(RiskPoint, by_start),
            strips=[strip for strip in beats.values() if _can_be_drawn(strip)],
            episodes=whole_episodes(series(AfEpisode, by_start)),
        )
        return trend, damaged

    def alarms_with_strips(self, session_id: str) -> set[str]:
        sql = "SELECT alarm_id FROM strips WHERE session_id = ? AND alarm_id IS NOT NULL"
        return {row["alarm_id"] for row in self._select(sql, session_id)}

    def alarm_strip(self, session_id: str, alarm_id: str) -> SignalStrip | None:
        """None if there is none, or it is damaged."""
        clauses = "WHERE r.session_id = ? AND alarm_id = ? ORDER BY r.sequence DESC LIMIT 1"
        strips, _ = self._records(SignalStrip, clauses, session_id, alarm_id)
        return next(filter(_can_be_drawn, strips), None)

    def _listed_sessions(self, clauses: str, *values: object) -> list[ListedSession]:
        found = list(self._load(Session, clauses, *values))
        ids = [row["id"] for row, _ in found]
        own = f"session_id IN {places(ids)}"
        ends = self._select(f"SELECT session_id FROM session_ends WHERE {own}", *ids)
        ended = {row["session_id"] for row in ends}
        reports = self._select(f"SELECT * FROM live_status WHERE {own}", *ids)
        report_of = {row["session_id"]: row for row in reports}
        alarms = defaultdict(list)
        for alarm in self._records(Alarm, f"WHERE r.{own} ORDER BY time_s, r.sequence", *ids)[0]:
            alarms[alarm.session_id].append(alarm)
        af_s, now = self._times_in_af_s(own, ids), self.now()
        rows = []
        for row, session in found:
            listed = ListedSession(
                id=row["id"],
                patient_code=row["patient_code"],
                site=row["site"],
                session=None if isinstance(session, DamagedRecordError) else session,
                ended=row["id"] in ended,
                af_s=af_s.get(row["id"], 0.0),
                alarms=_courses(alarms[row["id"]]),
            )
            report = None if listed.ended else report_of.get(listed.id)
            rows.append(_as_reported(listed, report, now) if report else listed)
        return rows

    def _times_in_af_s(self, own: str, ids: list[str]) -> dict[str, float]:
        """A MAP session has minutes in AF, and an ECG session has episodes."""
        sane = "BETWEEN 0 AND 1e9"
        rows = self._select(
            f"SELECT session_id, sum(duration_s) AS af_s FROM map_trends WHERE {own}"
            f" AND state = 'af' AND duration_s {sane} GROUP BY session_id"
            " UNION ALL SELECT session_id, sum(length_s) FROM (SELECT session_id,"
            f" max(end_s) - start_s AS length_s FROM af_episodes WHERE {own}"
            f" AND end_s {sane} AND start_s BETWEEN -1e9 AND end_s GROUP BY session_id, start_s)"
            " AS episodes GROUP BY session_id",
            *ids,
            *ids,
        )
        return {row["session_id"]: float(row["af_s"]) for row in rows}


def _courses(alarms: Sequence[Alarm]) -> list[AlarmCourse]:
    """`alarms` are in order of time. An answer is to every alarm of its cause that awaits one."""
    courses: list[AlarmCourse] = []
    waiting: dict[tuple[AlarmCause, AlarmAction], list[int]] = defaultdict(list)
    for alarm in alarms:
        if alarm.action is AlarmAction.RAISED:
            for answer in (AlarmAction.ACKNOWLEDGED, AlarmAction.CLEARED):
                waiting[alarm.cause, answer].append(len(courses))
            courses.append(AlarmCourse(alarm))
        for index in waiting.pop((alarm.cause, alarm.action), []):
            if alarm.action is AlarmAction.ACKNOWLEDGED:
                courses[index] = replace(courses[index], acknowledged_s=alarm.time_s)
            else:
                courses[index] = replace(courses[index], cleared_s=alarm.time_s)
    return courses


def _as_reported(listed: ListedSession, report: Row, now: datetime) -> ListedSession:
    if (seen_at := moment(report["seen_at"])) is None:
        return listed
    if abs((now - seen_at).total_seconds()) > SILENT_AFTER_S:
        return replace(listed, silent_since=seen_at)
    try:
        return replace(listed, state=msgspec.json.decode(report["status"], type=LiveStatus).state)
    except (ValueError, RecursionError):
        return listed


def _needs_a_look(listed: ListedSession, since: datetime) -> bool:
    if not (session := listed.session):
        return not listed.ended
    last_s = max((a.raised.time_s for a in listed.alarms if a.raised.cause.clinical), default=0)
    is_recent = session.started_at + timedelta(seconds=last_s) > since
    return is_recent or bool(listed.state or (listed.unacknowledged and not listed.ended))


def _can_be_drawn(strip: SignalStrip) -> bool:
    return 0 < strip.capture.duration_s <= _LONGEST_STRIP_S
