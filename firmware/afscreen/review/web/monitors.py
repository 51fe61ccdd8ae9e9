"""The monitors' sessions: their state, their trends, and their alarms with the signal."""

from collections import Counter

from flask import Blueprint, abort, render_template, request

from afscreen.analysis.risk.result import WINDOW_S
from afscreen.export import Trend
from afscreen.present import map_wording, risk_wording
from afscreen.records.monitoring import Monitor, SignalStrip
from afscreen.review.queries.access_log import Action
from afscreen.review.web import charts, query, strip
from afscreen.review.web.context import log_access, site

pages = Blueprint("monitors", __name__)

#: The latest so many are listed. A loose lead can raise hundreds in a night.
_ALARMS_LISTED = 100


@pages.get("/sessions")
def sessions() -> str:
    code, at = request.args.get("patient") or None, request.args.get("site")
    with site().source.open() as repository:
        page = repository.session_list(
            query.page_number(), patient_code=code, site=at, voided=query.voided()
        )
        found = page.rows[0].id if page.rows and code else ""
        log_access(repository, Action.VIEWED_LIST, found, f"sessions, page {page.number}")
    kept = {"patient": code, "site": at, "voided": request.args.get("voided")}
    return render_template("sessions.html", page=page, code=code, kept=kept)


@pages.get("/sessions/<session_id>")
def session(session_id: str, problem: str = "") -> str:
    """With the signal of the alarm that `alarm` names, or else of the latest clinical one."""
    with site().source.open() as repository:
        listed = repository.listed_session(session_id)
        log_access(repository, Action.VIEWED_SESSION, session_id)
        shared = {
            "listed": listed,
            "arrival": repository.session_arrival(session_id),
            "history": repository.history(session_id),
            "problem": problem,
        }
        if listed.session is None:
            return render_template("damaged_session.html", **shared)
        trend, damaged = repository.trend_and_damage(session_id)
        with_strips = repository.alarms_with_strips(session_id)
        alarms = [each.raised for each in reversed(listed.alarms) if each.raised.id in with_strips]
        if wanted := request.args.get("alarm"):
            alarms = [alarm for alarm in alarms if alarm.id == wanted]
            alarms = alarms or abort(404, "This session has no signal for such an alarm.")
        shown = min(alarms, key=lambda alarm: not alarm.cause.clinical, default=None)
        signal = repository.alarm_strip(session_id, shown.id) if shown else None
    is_map = trend.session.monitor is Monitor.MAP
    return render_template(
        "map.html" if is_map else "risk.html",
        trend=trend,
        damaged=damaged,
        alarms=listed.alarms[::-1][:_ALARMS_LISTED],
        with_strips=with_strips,
        shown=shown,
        signal=signal,
        **(_map_parts if is_map else _risk_parts)(trend, signal),
        **shared,
    )


def _map_parts(trend: Trend, signal: SignalStrip | None) -> dict[str, object]:
    seconds = Counter[str]()
    for minute in trend.minutes:
        seconds[minute.state] += round(minute.duration_s)
    overlay = trend.beat_overlay()
    return {
        "charts": [charts.summary(trend), *charts.map_measurements(trend)],
        "overlay": overlay and charts.lay_out(overlay),
        "signal_rows": charts.signal_rows(signal, query.view().narrow) if signal else [],
        "seconds": seconds,
        "words": map_wording,
    }


def _risk_parts(trend: Trend, signal: SignalStrip | None) -> dict[str, object]:
    points = trend.points
    return {
        "charts": [charts.summary(trend)],
        "strip": signal and strip.lay_out_as(query.view(), signal.capture, beats=[]),
        "latest": next((p for p in reversed(points) if p.risk_index is not None), None),
        "refusals": Counter(reason for point in points for reason in point.reasons[:1]),
        "window_s": WINDOW_S,
        "words": risk_wording,
    }
