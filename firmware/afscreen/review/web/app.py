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
from afscreen.present import alarms, colours, people, times, wording
from afscreen.records.base import MAX_NOTE_LENGTH, MAX_PATIENT_CODE_LENGTH
from afscreen.records.reading import MAX_FILE_BYTES
from afscreen.review.access import Access
from afscreen.review.listing import MOST_COUNTED, Stage
from afscreen.review.reading import LABEL_WORDS, RHYTHM_WORDS
from afscreen.review.repository import DamagedRecordError, NotFoundError
from afscreen.review.sources import Source
from afscreen.review.web import (
    access_log,
    blind,
    downloads,
    entries,
    login,
    monitors,
    palette,
    screens,
    strip,
    study,
    ward,
)
from afscreen.review.web.context import Site
from afscreen.store import StoreError

log = logging.getLogger(__name__)

#: Far above the longest note, so that one that is too long can be handed back for editing.
MAX_REQUEST_BYTES = 256 << 10
#: For the one form that takes a file.
MAX_UPLOAD_BYTES = MAX_FILE_BYTES + MAX_REQUEST_BYTES

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self'; font-src 'self'; "
        "script-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}

_PAGES = (login, palette, screens, entries, blind, monitors, ward, study, downloads, access_log)

_TEMPLATE_NAMES = {
    "alarm_wording": alarms,
    "colours": colours,
    "people": people,
    "times": times,
    "wording": wording,
    "Stage": Stage,
    "GAINS_MM_PER_MV": strip.GAINS_MM_PER_MV,
    "LABEL_WORDS": LABEL_WORDS,
    "MAX_FILE_BYTES": MAX_FILE_BYTES,
    "MAX_NOTE_LENGTH": MAX_NOTE_LENGTH,
    "MAX_PATIENT_CODE_LENGTH": MAX_PATIENT_CODE_LENGTH,
    "MOST_COUNTED": MOST_COUNTED,
    "RHYTHM_WORDS": RHYTHM_WORDS,
    "SPEEDS_MM_PER_S": strip.SPEEDS_MM_PER_S,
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
    app.jinja_env.globals.update(_TEMPLATE_NAMES, source=source)
    app.jinja_env.filters.update(local=_local, thousands="{:,}".format, percent="{:.1%}".format)
    app.before_request(login.require_reviewer)
    app.before_request(_allow_a_file)
    CSRFProtect(app)
    for module in _PAGES:
        app.register_blueprint(module.pages)
    app.after_request(_add_headers)
    app.register_error_handler(HTTPException, _refusal)
    app.register_error_handler(AfscreenError, _failure)
    return app


def _local(moment: datetime) -> str:
    """In the serving computer's zone, which is named, since the reader's may differ."""
    return f"{times.date_and_time(moment)} {moment.astimezone():%Z}"


def _allow_a_file() -> None:
    if request.endpoint == "entries.add_twelve_lead":
        request.max_content_length = MAX_UPLOAD_BYTES


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    if request.endpoint not in login.ASSETS:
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
    if isinstance(error, ServerError | StoreError) and not isinstance(error, DamagedRecordError):
        return _error_page("The records can’t be reached", str(error), 503)
    return _error_page("That could not be done", str(error), 409)


def _error_page(title: str, message: str, status: int) -> ResponseReturnValue:
    note = "" if status == 413 else login.unsaved_note()
    return render_template("error.html", title=title, message=message, unsaved=note), status
