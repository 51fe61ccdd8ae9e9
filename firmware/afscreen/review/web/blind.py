"""Blind reading: the strip alone, with no result, mark, other reading, code or time."""

from dataclasses import dataclass

from flask import Blueprint, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from afscreen.review.listing import Filters, Stage
from afscreen.review.queries.access_log import Action
from afscreen.review.repository import DamagedRecordError
from afscreen.review.web import forms, query, screens, strip
from afscreen.review.web.context import log_access, site

pages = Blueprint("blind", __name__)

#: A first and a second reader share a queue, so neither can tell that a strip has been read.
_QUEUES = {"read": (Stage.UNREAD, Stage.READ_ONCE), "settle": (Stage.DISPUTED,)}


@dataclass(frozen=True)
class _Pile:
    """One study's screens, or with no `study` all the others, which are too many to count."""

    study: str
    to_read: int | None
    to_settle: int


@pages.get("/blind")
def queues() -> str:
    with site().source.open() as repository:
        piles = [
            _Pile(
                study,
                repository.blind_count(g.reviewer, study, _QUEUES["read"]) if study else None,
                repository.blind_count(g.reviewer, study, _QUEUES["settle"]),
            )
            for study in (*repository.studies(), "")
        ]
    return render_template("blind_queues.html", piles=piles)


@pages.get("/blind/disagreements")
def disagreements() -> str:
    study = request.args.get("study", "")
    with site().source.open() as repository:
        filters = Filters(study=study, stage=Stage.DISPUTED)
        page = repository.screens(filters, query.page_number(), af_first=False)
        known = repository.unblinded(g.reviewer, [row.id for row in page.rows])
        readings = {screen_id: repository.readings(screen_id) for screen_id in known}
        log_access(repository, Action.VIEWED_LIST, detail=f"disagreements {study}".strip())
    return render_template("disagreements.html", study=study, page=page, readings=readings)


@pages.get("/blind/next")
def following() -> ResponseReturnValue:
    queue, study = _queue(), request.args.get("study", "")
    with site().source.open() as repository:
        after = request.args.get("after", "")
        screen_id = repository.next_blind(g.reviewer, study, _QUEUES[queue], after)
    if screen_id is None:
        flash("No strip is left for you in that queue.")
        return redirect(url_for(".queues"))
    return redirect(url_for(".screen", screen_id=screen_id, queue=queue))


@pages.get("/blind/<screen_id>")
def screen(screen_id: str, problem: str = "") -> str:
    view, queue = query.view(), _queue()
    with site().source.open() as repository:
        listed = repository.listed_screen(screen_id, g.reviewer)
        try:
            paper = strip.lay_out_as(view, repository.screen(screen_id).capture, beats=[])
        except DamagedRecordError:
            paper = None
        study = listed.study
        log_access(repository, Action.VIEWED_STRIP_BLIND, screen_id)
        return render_template(
            "blind.html",
            screen_id=screen_id,
            study=study,
            simulated=listed.simulated,
            strip=paper,
            queue=queue,
            left=repository.blind_count(g.reviewer, study, _QUEUES[queue]) if study else None,
            is_blind=not repository.unblinded(g.reviewer, [screen_id]),
            problem=problem,
        )


@pages.post("/blind/<screen_id>")
def add_reading(screen_id: str) -> ResponseReturnValue:
    queue = _queue()
    with site().source.open() as repository:
        study = repository.listed_screen(screen_id, g.reviewer).study
        is_blind = not repository.unblinded(g.reviewer, [screen_id])
        try:
            repository.add_unaided(forms.reading(screen_id, blind=is_blind))
        except forms.REFUSALS as refusal:
            return screen(screen_id, str(refusal)), forms.status_of(refusal)
    flash("Your reading is saved.")
    if "next" not in request.form:
        return redirect(url_for("screens.screen", screen_id=screen_id), 303)
    return redirect(url_for("blind.following", study=study, queue=queue, after=screen_id), 303)


@pages.post("/blind/<screen_id>/result")
def reveal(screen_id: str) -> ResponseReturnValue:
    """Care comes before the study. The log keeps it, and a reading made afterwards is not blind."""
    with site().source.open() as repository:
        repository.screen_arrival(screen_id)
        log_access(repository, Action.VIEWED_SCREEN, screen_id, "before reading it blind")
        if not repository.unblinded(g.reviewer, [screen_id]):  # The log could not be written.
            return screens.screen_page(screen_id)
    return redirect(url_for("screens.screen", screen_id=screen_id), 303)


def _queue() -> str:
    return query.choice("queue", _QUEUES) or "read"
