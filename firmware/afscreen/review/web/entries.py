"""Adding to a record: a reading, a 12-lead result, or an amendment."""

import io
from dataclasses import replace
from typing import Any

from flask import (
    Blueprint,
    Response,
    abort,
    flash,
    g,
    redirect,
    render_template,
    request,
    send_file,
    url_for,
)
from flask.typing import ResponseReturnValue

from afscreen.records.reading import Reading
from afscreen.review.listing import Status
from afscreen.review.queries.access_log import Action
from afscreen.review.repository import Repository
from afscreen.review.web import blind, forms, monitors, query, screens
from afscreen.review.web.context import log_access, site

pages = Blueprint("entries", __name__)

_AMENDED = {
    "code": "The code is corrected.",
    "void": "The record is void. It stays stored, but is no longer listed or counted.",
    "restore": "The record is no longer void.",
}


@pages.post("/screens/<screen_id>")
def add_reading(screen_id: str) -> ResponseReturnValue:
    filters, kept = query.filters(), query.kept()
    with site().source.open() as repository:
        if repository.listed_screen(screen_id, g.reviewer).must_be_read_blind:
            return blind.add_reading(screen_id)
        try:
            reading = forms.reading(screen_id, blind=False)
            if not _repeats_the_last(repository, reading):
                repository.add(reading, forms.seen())
        except forms.REFUSALS as refusal:
            return screens.screen_page(screen_id, str(refusal)), forms.status_of(refusal)
        if "next" not in request.form:
            flash("Your reading is saved.")
            return _to("screens.screen", screen_id=screen_id, **kept)
        waiting = repository.screens(replace(filters, status=Status.WAITING)).rows
    if readable := [row for row in waiting if not row.damaged]:
        flash("Your reading is saved. This is the next screen.")
        return _to("screens.screen", screen_id=readable[0].id, **kept)
    flash("Your reading is saved." + " That was the last screen to review." * (not waiting))
    return _to("screens.work_list", **kept)


@pages.get("/screens/<screen_id>/12-lead")
def twelve_lead(screen_id: str, problem: str = "") -> str:
    """It shows neither the strip nor the device's result, so that the reference is read apart."""
    with site().source.open() as repository:
        listed = repository.listed_screen(screen_id, g.reviewer)
        history = repository.history(screen_id)
        log_access(repository, Action.VIEWED_TWELVE_LEAD, screen_id)
    return render_template("twelve_lead.html", listed=listed, history=history, problem=problem)


@pages.post("/screens/<screen_id>/12-lead")
def add_twelve_lead(screen_id: str) -> ResponseReturnValue:
    with site().source.open() as repository:
        listed = repository.listed_screen(screen_id, g.reviewer)
        try:
            repository.add(forms.twelve_lead(screen_id), forms.seen())
        except forms.REFUSALS as refusal:
            again = " Choose the file again." if request.files.get("file") else ""
            return twelve_lead(screen_id, f"{refusal}{again}"), forms.status_of(refusal)
    flash("The 12-lead result is saved.")
    if listed.study:
        return _to("study.participants", name=listed.study)
    return _to("screens.screen", screen_id=screen_id)


@pages.get("/12-lead/<twelve_lead_id>/file")
def twelve_lead_file(twelve_lead_id: str) -> Response:
    with site().source.open() as repository:
        found = repository.twelve_lead(twelve_lead_id)
        content = found.file or abort(404, "That 12-lead result has no file.")
        log_access(repository, Action.EXPORTED_TWELVE_LEAD, found.screen_id)
    # Whatever its name says, the browser is to save it and not to open it as part of this site.
    return send_file(
        io.BytesIO(content),
        "application/octet-stream",
        as_attachment=True,
        download_name=found.file_name or "12-lead",
    )


@pages.post("/screens/<screen_id>/amendments")
def amend_screen(screen_id: str) -> ResponseReturnValue:
    with site().source.open() as repository:
        is_blind = repository.listed_screen(screen_id, g.reviewer).must_be_read_blind
        try:
            repository.add(forms.amendment(screen_id=screen_id), forms.seen())
        except forms.REFUSALS as refusal:
            page = twelve_lead if is_blind else screens.screen_page
            return page(screen_id, str(refusal)), forms.status_of(refusal)
    flash(_AMENDED[request.form["change"]])
    return _to(".twelve_lead" if is_blind else "screens.screen", screen_id=screen_id)


@pages.post("/sessions/<session_id>/amendments")
def amend_session(session_id: str) -> ResponseReturnValue:
    with site().source.open() as repository:
        try:
            repository.add(forms.amendment(session_id=session_id), forms.seen())
        except forms.REFUSALS as refusal:
            return monitors.session(session_id, str(refusal)), forms.status_of(refusal)
    flash(_AMENDED[request.form["change"]])
    return _to("monitors.session", session_id=session_id)


def _repeats_the_last(repository: Repository, reading: Reading) -> bool:
    """This is the only way to know a double submit of a form that doesn't say what it had seen."""
    return forms.seen() is None and any(
        replace(last, id=reading.id, made=reading.made, supersedes=None) == reading
        for last in repository.readings(reading.screen_id)[:1]
    )


def _to(endpoint: str, **values: Any) -> ResponseReturnValue:
    return redirect(url_for(endpoint, **values), 303)
