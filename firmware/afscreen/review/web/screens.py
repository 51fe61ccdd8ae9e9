"""The work list, a screen with all that has been added to it, and a patient's history."""

from flask import Blueprint, abort, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from afscreen.present import strips
from afscreen.present.risk_wording import RESEARCH_FIGURE
from afscreen.review.listing import Filters
from afscreen.review.queries.access_log import Action
from afscreen.review.repository import DamagedRecordError
from afscreen.review.web import charts, query, strip
from afscreen.review.web.context import log_access, site

pages = Blueprint("screens", __name__)

#: A session may hold weeks of minutes, so a patient's older ones are a click away.
_SESSIONS_DRAWN = 4
#: More would push the screens off the first view of the work list.
_ALARMED_SHOWN = 4


@pages.get("/")
def work_list() -> str:
    filters, kept = query.filters(), query.kept()
    with site().source.open() as repository:
        page = repository.screens(filters, query.page_number(), reader=g.reviewer)
        # The log holds no code, so a search for one is logged under the screen that it found.
        found = page.rows[0].id if page.rows and filters.patient_code else ""
        log_access(repository, Action.VIEWED_LIST, found, f"screens, page {page.number}")
        alarmed = repository.alarmed_sessions()
        return render_template(
            "work_list.html",
            page=page,
            devices=repository.devices(),
            sites=[name for name in repository.sites() if name],
            alarmed=alarmed[:_ALARMED_SHOWN],
            more_alarmed=len(alarmed) > _ALARMED_SHOWN,
            filters=filters,
            kept=kept,
        )


@pages.get("/screens/<screen_id>")
def screen(screen_id: str) -> ResponseReturnValue:
    """A study's screen is read blind first, unless it is urgent."""
    with site().source.open() as repository:
        listed = repository.listed_screen(screen_id, g.reviewer)
    if listed.must_be_read_blind:
        return redirect(url_for("blind.screen", screen_id=screen_id))
    return screen_page(screen_id)


def screen_page(screen_id: str, problem: str = "") -> str:
    """With the device's result. Only for a screen that need not be read blind."""
    view = query.view()
    with site().source.open() as repository:
        log_access(repository, Action.VIEWED_SCREEN, screen_id)
        shared = {
            "listed": repository.listed_screen(screen_id, g.reviewer),
            "arrival": repository.screen_arrival(screen_id),
            "history": repository.history(screen_id),
            "kept": query.kept(),
            "problem": problem,
        }
        try:
            record = repository.screen(screen_id)
        except DamagedRecordError as error:
            return render_template("damaged_screen.html", fault=str(error), **shared)
    capture = record.capture
    return render_template(
        "screen.html",
        record=record,
        strip=strip.lay_out_as(
            view, capture, strips.beats_of(record.result, capture.ecg_mv, capture.fs)
        ),
        intervals=charts.intervals(record),
        **shared,
    )


@pages.get("/patient")
def patient() -> ResponseReturnValue:
    """The code is in the query, since a path can't hold one such as `..`."""
    code = request.args.get("code") or abort(400, "The address needs a patient’s code.")
    at = request.args.get("site", "")
    with site().source.open() as repository:
        sites = repository.sites(code)
        if not sites:
            abort(404, "No screen or monitor session has that patient code.")
        filters = Filters(patient_code=code, site=at, voided=None)
        page = repository.screens(filters, query.page_number(), af_first=False, reader=g.reviewer)
        sessions = repository.session_list(patient_code=code, site=at, voided=None)
        if own := [row.id for row in page.rows] + [row.id for row in sessions.rows]:
            log_access(repository, Action.VIEWED_PATIENT, own[0])
        return render_template(
            "patient.html",
            code=code,
            at=at,
            other_sites=[name for name in sites if name != at],
            page=page,
            devices=repository.devices(),
            risk_caveat=RESEARCH_FIGURE,
            session_count=sessions.total,
            drawn=[
                (row, charts.summary(repository.trend(row.id)) if row.session else None)
                for row in sessions.rows[:_SESSIONS_DRAWN]
            ],
        )
