"""The MAP and risk monitors' sessions, and their trends."""

from collections import Counter

from flask import Blueprint, render_template, request

from afscreen.analysis.risk import result as risk_words
from afscreen.export import Trend
from afscreen.present import map_wording as map_words
from afscreen.records.monitoring import Monitor
from afscreen.review.repository import Arrival
from afscreen.review.web import charts, query
from afscreen.review.web.context import site

pages = Blueprint("monitors", __name__)
pages.add_app_template_filter(charts.elapsed)


@pages.get("/sessions")
def sessions() -> str:
    code = request.args.get("patient") or None
    with site().source.open() as repository:
        page = repository.sessions(code, query.page_number())
    return render_template("sessions.html", page=page, code=code)


@pages.get("/sessions/<session_id>")
def session(session_id: str) -> str:
    with site().source.open() as repository:
        trend, arrival = repository.trend(session_id), repository.session_arrival(session_id)
    return (_map_page if trend.session.monitor is Monitor.MAP else _risk_page)(trend, arrival)


def _map_page(trend: Trend, arrival: Arrival) -> str:
    seconds = {
        words: sum(each.duration_s for each in trend.minutes if each.state == state.name.lower())
        for state, words in map_words.STATES.items()
    }
    return render_template(
        "map.html",
        found=trend.session,
        arrival=arrival,
        charts=[charts.summary(trend), *charts.map_measurements(trend)],
        alarms=trend.alarms,
        seconds=seconds,
        words=map_words,
    )


def _risk_page(trend: Trend, arrival: Arrival) -> str:
    return render_template(
        "risk.html",
        found=trend.session,
        arrival=arrival,
        charts=[charts.summary(trend)],
        points=trend.points,
        latest=next((p for p in reversed(trend.points) if p.risk_index is not None), None),
        refusals=Counter(reason for point in trend.points for reason in point.reasons[:1]),
        words=risk_words,
    )
