"""A submitted form as the entry that it adds. Sending the same form twice makes the same entry."""

import hashlib
import json
from datetime import datetime, timedelta
from enum import StrEnum
from pathlib import PureWindowsPath
from typing import TypeVar

from flask import g, request, session

from afscreen.errors import AfscreenError
from afscreen.records.amendment import Amendment
from afscreen.records.base import MAX_NOTE_LENGTH, MAX_PATIENT_CODE_LENGTH, new_id
from afscreen.records.label import Label
from afscreen.records.reading import MAX_FILE_BYTES, Reading, TwelveLead, TwelveLeadRhythm
from afscreen.review.queries.entries import StaleFormError
from afscreen.review.web import query
from afscreen.system import clock

ChoiceT = TypeVar("ChoiceT", bound=StrEnum)

#: How far the clock of an ECG machine may be ahead of this computer's.
_CLOCK_SLACK = timedelta(minutes=10)
_MAX_FILE_NAME_LENGTH = 120


class FormError(AfscreenError):
    """The reviewer can put it right and send the form again."""


#: After these a view shows its form again, with what was typed.
REFUSALS = (FormError, StaleFormError)


def status_of(refusal: AfscreenError) -> int:
    return 409 if isinstance(refusal, StaleFormError) else 400


def seen() -> int | None:
    """The length of the history that the form was made with. Release 0.1.0's forms have none."""
    if "seen" not in request.form:
        return None
    return request.form.get("seen", -1, type=int)


def reading(screen_id: str, *, blind: bool) -> Reading:
    return Reading(
        id=_entry_id(),
        screen_id=screen_id,
        label=_chosen("label", Label, "Choose the rhythm that you read."),
        twelve_lead="twelve_lead" in request.form,  # Release 0.1.0's forms had this box.
        note=_note(),
        reviewer=g.reviewer,
        made=clock.now(),
        blind=blind,
    )


def twelve_lead(screen_id: str) -> TwelveLead:
    file_name, content = _file()
    return TwelveLead(
        id=_entry_id(content or b""),
        screen_id=screen_id,
        rhythm=_chosen("rhythm", TwelveLeadRhythm, "Choose the rhythm that the 12-lead shows."),
        taken_at=_taken_at(),
        note=_note(),
        reviewer=g.reviewer,
        made=clock.now(),
        file_name=file_name,
        file=content,
    )


def amendment(*, screen_id: str | None = None, session_id: str | None = None) -> Amendment:
    change, code = request.form.get("change"), request.form.get("code", "").strip()
    if change not in ("code", "void", "restore"):
        raise FormError("Choose to correct the code, or to void the record.")
    if change == "code" and (len(code) > MAX_PATIENT_CODE_LENGTH or not code.isprintable()):
        raise FormError(f"A code has at most {MAX_PATIENT_CODE_LENGTH} printable characters.")
    return Amendment(
        id=_entry_id(),
        screen_id=screen_id,
        session_id=session_id,
        patient_code=code if change == "code" else None,
        voided=None if change == "code" else change == "void",
        reason=_note("reason"),
        author=g.reviewer,
        made=clock.now(),
    )


def _entry_id(file: bytes = b"") -> str:
    """From the sign-in, the record and all that was typed, whichever button was pressed."""
    if seen() is None:
        return new_id()
    fields = {k: v for k, v in request.form.items() if k not in ("csrf_token", "next", "stay")}
    typed = json.dumps([session["token"], request.path, fields], sort_keys=True)
    return hashlib.sha256(typed.encode() + file).hexdigest()[:32]


def _chosen(name: str, options: type[ChoiceT], request_to_choose: str) -> ChoiceT:
    try:
        return options(request.form.get(name, ""))
    except ValueError:
        raise FormError(request_to_choose) from None


def _note(name: str = "note") -> str:
    note = request.form.get(name, "").replace("\r\n", "\n").strip()
    if len(note) > MAX_NOTE_LENGTH:
        raise FormError(f"A {name} has at most {MAX_NOTE_LENGTH:,} characters.")
    return note


def _taken_at() -> datetime:
    taken_at = query.local_time(request.form.get("day", ""), request.form.get("time", ""))
    if taken_at is None:
        raise FormError("Give the day and the time at which the 12-lead was taken.")
    if taken_at > clock.now().utc + _CLOCK_SLACK:
        raise FormError("That time is in the future. Check the day, and the time zone shown.")
    return taken_at


def _file() -> tuple[str, bytes | None]:
    if not (upload := request.files.get("file")):
        return "", None
    content = upload.read(MAX_FILE_BYTES + 1)
    if not 0 < len(content) <= MAX_FILE_BYTES:
        raise FormError(f"The file is empty, or larger than {MAX_FILE_BYTES >> 20} MB.")
    name = "".join(filter(str.isprintable, PureWindowsPath(upload.filename or "").name))
    return name[-_MAX_FILE_NAME_LENGTH:] or "12-lead", content
