"""The app: its guards, its headers, and its failures as pages."""

import logging
import secrets
from datetime import datetime

from flask import Flask, Response, render_template, request
from flask.sessions import SecureCookieSessionInterface
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError, CSRFProtect
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException

from afscreen.errors import AfscreenError
from afscreen.mysql import ServerError
from afscreen.present import wording
from afscreen.review.access import Access
from afscreen.review.reading import LABEL_WORDS
from afscreen.review.repository import NotFoundError
from afscreen.review.sources import Source
from afscreen.review.web import downloads, login, monitors, screens, study
from afscreen.review.web.context import Site
from afscreen.store import StoreError

log = logging.getLogger(__name__)

#: Far above the longest note, so that one that is too long can be handed back for editing.
MAX_REQUEST_BYTES = 256 << 10

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self'; font-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class _Cookies(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        """One process may answer both on loopback and through a TLS proxy."""
        return request.is_secure


def create_app(source: Source, access: Access) -> Flask:
    app = Flask(__name__)
    app.extensions["site"] = Site(source, access)
    app.session_interface = _Cookies()
    app.config.update(
        SECRET_KEY=secrets.token_bytes(32),
        SESSION_COOKIE_NAME="afscreen_review",
        SESSION_COOKIE_SAMESITE="Lax",
        MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES,
        WTF_CSRF_TIME_LIMIT=None,  # A token lasts as long as its sign-in.
    )
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.globals.update(source=source, wording=wording, LABEL_WORDS=LABEL_WORDS)
    app.jinja_env.filters.update(local=_local, thousands="{:,}".format, percent="{:.1%}".format)
    app.before_request(login.require_reviewer)
    CSRFProtect(app)
    for module in (login, screens, monitors, study, downloads):
        app.register_blueprint(module.pages)
    app.after_request(_add_headers)
    app.register_error_handler(HTTPException, _refusal)
    app.register_error_handler(AfscreenError, _failure)
    return app


def _local(moment: datetime) -> str:
    """In the serving computer's zone, which is named, since the reader's may differ."""
    local = moment.astimezone()
    return f"{local.day} {local:%b %Y, %H:%M %Z}"


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    if request.endpoint != "static":
        response.cache_control.no_store = True
    return response


def _refusal(error: HTTPException) -> ResponseReturnValue:
    if isinstance(error, CSRFError):
        return _error_page("Nothing was saved", "The form had expired. Open the page again.", 400)
    return _error_page(error.name.capitalize(), error.description or "", error.code or 500)


def _failure(error: AfscreenError) -> ResponseReturnValue:
    if isinstance(error, NotFoundError):
        return _error_page("Not found", str(error), 404)
    log.warning("%s", error)
    if isinstance(error, ServerError | StoreError):
        return _error_page("The records can’t be reached", str(error), 503)
    return _error_page("That could not be done", str(error), 409)


def _error_page(title: str, message: str, status: int) -> ResponseReturnValue:
    note = "" if status == 413 else login.unsaved_note()
    return render_template("error.html", title=title, message=message, unsaved=note), status
