"""The work list, a screen with its readings, and a patient's history."""

from dataclasses import replace
from urllib.parse import urlencode

from flask import Blueprint, abort, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from afscreen.analysis.risk.result import RESEARCH_FIGURE
from afscreen.evaluation.reference import Label
from afscreen.review.listing import Filters, Status
from afscreen.review.reading import MAX_NOTE_LENGTH, Reading
from afscreen.review.web import charts, query, strip
from afscreen.review.web.context import site
from afscreen.system import clock

pages = Blueprint("screens", __name__)

#: A session may hold weeks of minutes, so a patient's older ones are a click away.
_SESSIONS_DRAWN = 4


@pages.get("/")
def work_list() -> str:
    filters = query.filters()
    with site().source.open() as repository:
        return render_template(
            "work_list.html",
            page=repository.screens(filters, query.page_number()),
            devices=repository.devices(),
            filters=filters,
            kept=query.kept(),
        )


@pages.get("/screens/<screen_id>")
def screen(screen_id: str, problem: str = "") -> str:
    gain_mm_per_mv = query.choice("gain", strip.GAINS_MM_PER_MV) or strip.USUAL_GAIN_MM_PER_MV
    with site().source.open() as repository:
        record = repository.screen(screen_id)
        arrival = repository.screen_arrival(screen_id)
        readings = repository.readings(screen_id)
    return render_template(
        "screen.html",
        record=record,
        arrival=arrival,
        readings=readings,
        strip=strip.lay_out(record.capture, record.result, gain_mm_per_mv),
        gains=strip.GAINS_MM_PER_MV,
        intervals=charts.intervals(record),
        kept=query.kept(),
        problem=problem,
        max_note_length=MAX_NOTE_LENGTH,
    )


@pages.post("/screens/<screen_id>")
def add_reading(screen_id: str) -> ResponseReturnValue:
    filters, label = query.filters(), request.form.get("label", "")
    note = request.form.get("note", "").replace("\r\n", "\n").strip()
    if label not in tuple(Label):
        return screen(screen_id, "Choose the rhythm that you read."), 400
    if len(note) > MAX_NOTE_LENGTH:
        return screen(screen_id, f"A note has at most {MAX_NOTE_LENGTH:,} characters."), 400
    reading = Reading(
        screen_id=screen_id,
        label=Label(label),
        twelve_lead="twelve_lead" in request.form,
        note=note,
        reviewer=g.reviewer,
        made=clock.now(),
    )
    with site().source.open() as repository:
        repository.add_reading(reading)
        if "next" not in request.form:
            flash("Your reading is saved.")
            target = url_for(".screen", screen_id=screen_id)
        elif waiting := repository.screens(replace(filters, status=Status.WAITING)).rows:
            flash("Your reading is saved. This is the next screen.")
            target = url_for(".screen", screen_id=waiting[0].id)
        else:
            flash("Your reading is saved. That was the last screen to review.")
            target = url_for(".work_list")
    return redirect(f"{target}?{urlencode(query.kept())}".removesuffix("?"), 303)


@pages.get("/patient")
def patient() -> str:
    """The code is in the query, since a path can't hold one such as `..`."""
    code = request.args.get("code") or abort(400, "The address needs a patient’s code.")
    with site().source.open() as repository:
        page = repository.screens(Filters(patient_code=code), query.page_number(), af_first=False)
        sessions = repository.sessions(code)
        if not page.total and not sessions.total:
            abort(404, "No screen or monitor session has that patient code.")
        drawn = sessions.rows[:_SESSIONS_DRAWN]
        return render_template(
            "patient.html",
            code=code,
            page=page,
            devices=repository.devices(),
            risk_caveat=RESEARCH_FIGURE,
            session_count=sessions.total,
            drawn=[(s, charts.summary(repository.trend(s.id))) for s in drawn],
        )
