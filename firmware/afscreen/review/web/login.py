"""Signing in and out. Every other page needs a reviewer."""

import re
from urllib.parse import quote

from flask import Blueprint, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from afscreen.review.access import TooManyAttemptsError
from afscreen.review.web.context import site

pages = Blueprint("login", __name__)

#: A path of this site. Browsers take `//host` and `/\host` for another.
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")


def require_reviewer() -> ResponseReturnValue | None:
    if request.endpoint == "static":
        return None
    g.reviewer = site().access.reviewer(session.get("token", ""))
    if g.reviewer or request.endpoint == "login.sign_in":
        return None
    if request.endpoint == "login.sign_out":
        return redirect(url_for("login.sign_in"), 303)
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
    try:
        token = site().access.sign_in(name, password, request.remote_addr or "")
    except TooManyAttemptsError as error:
        return _form(wanted, str(error)), 429, {"Retry-After": str(error.wait_s)}
    if token is None:
        return _form(wanted, "The name or the password is wrong."), 403
    _forget()
    session["token"] = token
    return redirect(wanted, 303)


@pages.post("/logout")
def sign_out() -> ResponseReturnValue:
    _forget()
    return redirect(url_for("login.sign_in"), 303)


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
