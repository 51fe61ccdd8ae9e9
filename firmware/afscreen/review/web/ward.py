"""The central station. Its page asks for the tiles again every second."""

import time
from functools import lru_cache

import msgspec
from flask import (
    Blueprint,
    Response,
    abort,
    after_this_request,
    current_app,
    g,
    redirect,
    render_template,
    request,
    url_for,
)
from flask.typing import ResponseReturnValue
from werkzeug.wrappers import Response as BaseResponse

from afscreen.mysql import ServerError
from afscreen.present.alarms import PRIORITIES
from afscreen.review.queries.access_log import Action
from afscreen.review.queries.ward import MOST_BEDS
from afscreen.review.repository import Repository
from afscreen.review.ward import passes
from afscreen.review.ward.beds import worst_first
from afscreen.review.web import charts
from afscreen.review.web.context import log_access, site
from afscreen.review.web.sparklines import Sparklines
from afscreen.store import StoreError

pages = Blueprint("ward", __name__, url_prefix="/ward")

_PASS_COOKIE = "afscreen_ward"
#: As long as at the bedside, by default.
_AUDIO_PAUSE_S = 120

_laid_out = lru_cache(maxsize=MOST_BEDS)(charts.lay_out)


def display_holder() -> str | None:
    """Whose pass this request for the central station carries, if it carries one."""
    if request.blueprint != pages.name:
        return None
    found = passes.holder_of(
        request.cookies.get(_PASS_COOKIE, ""), site().access.reviewers, time.time()
    )
    g.pass_is_fresh = found and found[1] < passes.RENEW_AFTER_S
    return found[0].name if found else None


def drop_pass(response: BaseResponse) -> BaseResponse:
    response.delete_cookie(_PASS_COOKIE, path=url_for("ward.station"))
    return response


@pages.before_request
def _renew_pass() -> None:
    if g.get("pass_is_fresh") or not (reviewer := site().access.reviewers.find(g.reviewer)):
        return

    @after_this_request
    def give(response: Response) -> Response:
        response.set_cookie(
            _PASS_COOKIE,
            passes.new_pass(reviewer, time.time()),
            max_age=passes.LASTS_S,
            path=url_for(".station"),
            secure=request.is_secure,
            httponly=True,
            samesite="Lax",
        )
        return response


@pages.get("")
def station() -> str:
    """It opens even without the database, so that it can say so and recover by itself."""
    melodies = {priority.value: style.melody for priority, style in PRIORITIES.items()}
    shown: dict[str, object] = {"beds": None}
    try:
        with site().source.open() as repository:
            log_access(repository, Action.VIEWED_LIST, detail="the ward")
            shown = _tiles(repository)
    except (ServerError, StoreError) as error:
        current_app.logger.warning("%s", error)
    return render_template(
        "ward.html", melodies=msgspec.to_builtins(melodies), pause_s=_AUDIO_PAUSE_S, **shown
    )


@pages.get("/tiles")
def tiles() -> str:
    with site().source.open() as repository:
        return render_template("ward_tiles.html", **_tiles(repository))


@pages.post("/<session_id>/dismiss")
def dismiss(session_id: str) -> ResponseReturnValue:
    with site().source.open() as repository:
        if repository.dismiss_bed(session_id):
            log_access(repository, Action.DISMISSED_BED, session_id)
    return redirect(url_for(".station", site=request.args.get("site")), 303)


def _tiles(repository: Repository) -> dict[str, object]:
    beds = worst_first(repository.beds(request.args.get("site")))
    if len(beds) > MOST_BEDS:
        abort(413, f"More than {MOST_BEDS} monitors are running. Add ?site=NAME to the address.")
    kept: Sparklines = current_app.extensions.setdefault("sparklines", Sparklines())
    found = kept.of([bed.session for bed in beds if bed.session], repository)
    return {
        "beds": beds,
        "sparklines": {key: _laid_out(chart) for key, chart in found.items()},
        "sounding": {key: value for bed in beds for key, value in bed.sounding.items()},
    }
