"""Signing in and out. Every other page needs a reviewer."""

import re
from datetime import timedelta
from urllib.parse import quote

from flask import Blueprint, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from afscreen.review.access import TooManyAttemptsError
from afscreen.review.web import ward
from afscreen.review.web.context import site

pages = Blueprint("login", __name__)

#: They hold no record, and the sign-in page needs them.
ASSETS = ("static", "palette.stylesheet")

#: A path of this site. Browsers take `//host` and `/\host` for another.
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")

#: The browser's marks (see `afscreen.review.access`): one for each of the last few who used it.
_MARKS_COOKIE = "afscreen_browser"
_MARKS_KEPT = 20
_MARKS_LAST = timedelta(days=365)


def require_reviewer() -> ResponseReturnValue | None:
    if request.endpoint in ASSETS:
        return None
    g.reviewer = ward.display_holder() or site().access.reviewer(session.get("token", ""))
    if g.reviewer or request.endpoint == "login.sign_in":
        return None
    if request.endpoint == "login.sign_out":
        return ward.drop_pass(redirect(url_for("login.sign_in"), 303))
    wanted = f"{quote(request.path)}?{request.query_string.decode('latin-1')}".removesuffix("?")
    if request.method == "POST":
        return _form(wanted, "You had been signed out, so nothing was saved."), 403
    return redirect(url_for("login.sign_in", next=None if wanted == "/" else wanted))


def unsaved_note() -> str:
    """A note to hand back with a failure, unless another site put it there."""
    is_ours = request.headers.get("Sec-Fetch-Site", "same-origin") == "same-origin"
    return request.form.get("note", "") if is_ours else ""


@pages.route("/login", methods=["GET", "POST"])
def sign_in() -> ResponseReturnValue:
    wanted = request.args.get("next", "")
    if not _OWN_PATH.fullmatch(wanted):
        wanted = url_for("screens.work_list")
    if request.method != "POST":
        return redirect(wanted) if g.reviewer else _form(wanted)
    name, password = request.form.get("username", ""), request.form.get("password", "")
    access, marks = site().access, request.cookies.get(_MARKS_COOKIE, "").split(".")[:_MARKS_KEPT]
    try:
        token = access.sign_in(name, password, request.remote_addr or "", marks)
    except TooManyAttemptsError as error:
        return _form(wanted, str(error)), 429, {"Retry-After": str(error.wait_s)}
    if token is None:
        return _form(wanted, "The name or the password is wrong."), 403
    _forget()
    session["token"] = token
    own = access.mark_among(marks, name) or access.new_mark(name)
    response = redirect(wanted, 303)
    response.set_cookie(
        _MARKS_COOKIE,
        ".".join([own, *(mark for mark in marks if mark and mark != own)]),
        max_age=_MARKS_LAST,
        path=url_for(".sign_in"),
        secure=request.is_secure,
        httponly=True,
        samesite="Strict",
    )
    return response


@pages.post("/logout")
def sign_out() -> ResponseReturnValue:
    _forget()
    return ward.drop_pass(redirect(url_for("login.sign_in"), 303))


def _forget() -> None:
    site().access.sign_out(session.get("token", ""))
    session.clear()


def _form(wanted: str, problem: str = "") -> str:
    return render_template(
        "login.html",
        wanted=wanted,
        problem=problem,
        unsaved=unsaved_note(),
        has_reviewers=bool(site().access.reviewers.all()),
    )
