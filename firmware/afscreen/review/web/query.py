"""A page's choices, read from its address. One that makes no sense is refused, not ignored."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import TypeVar

from flask import abort, request

from afscreen.analysis.result import Verdict
from afscreen.present import strips
from afscreen.present.formats import Paper
from afscreen.review.listing import Filters, Status
from afscreen.review.web.strip import SPEEDS_MM_PER_S, View

T = TypeVar("T")

_FILTER_NAMES = (
    "status", "verdict", "patient", "site", "device", "simulated", "voided", "from", "to",
)  # fmt: skip
_YEARS = range(1971, 3000)
#: The page's script sets it on a phone.
_NARROW_COOKIE = "afscreen_narrow"


def choice(name: str, options: Iterable[T]) -> T | None:
    if not (given := request.args.get(name)):
        return None
    by_text = {str(option): option for option in options}
    if given not in by_text:
        abort(400, f"“{name}” must be one of: {', '.join(by_text)}.")
    return by_text[given]


def page_number(name: str = "page") -> int:
    try:
        return int(request.args.get(name) or 1)
    except ValueError:
        abort(400, f"“{name}” must be a whole number.")


def paper() -> Paper:
    return choice("paper", Paper) or Paper.A4


def view() -> View:
    return View(
        gain_mm_per_mv=choice("gain", strips.GAINS_MM_PER_MV) or strips.USUAL_GAIN_MM_PER_MV,
        mm_per_s=choice("speed", SPEEDS_MM_PER_S) or strips.MM_PER_S,
        inverted=choice("invert", ["yes"]) is not None,
        narrow=request.cookies.get(_NARROW_COOKIE) == "true",
    )


def filters() -> Filters:
    simulated = choice("simulated", ("hide", "only"))
    return Filters(
        status=choice("status", Status) or Status.WAITING,
        verdict=choice("verdict", Verdict),
        patient_code=request.args.get("patient") or None,
        site=request.args.get("site") or None,
        device_id=request.args.get("device") or None,
        simulated=None if simulated is None else simulated == "only",
        voided=voided(),
        since=_midnight("from"),
        before=_midnight("to", days_later=1),
    )


def voided() -> bool | None:
    """A list leaves out voided records unless it is asked for them."""
    return {None: False, "show": None, "only": True}[choice("voided", ("show", "only"))]


def kept() -> dict[str, str]:
    """The filters as they were given, for links to carry on."""
    return {name: request.args[name] for name in _FILTER_NAMES if request.args.get(name)}


def local_time(day: str, time_of_day: str = "00:00") -> datetime | None:
    """In the serving computer's zone, as the page shows times. None if it is no such time."""
    try:
        local = datetime.combine(date.fromisoformat(day), time.fromisoformat(time_of_day))
    except ValueError:
        return None
    return local.astimezone() if local.year in _YEARS else None


def _midnight(name: str, days_later: int = 0) -> datetime | None:
    if not (given := request.args.get(name)):
        return None
    if (start := local_time(given)) is None:
        abort(400, f"“{name}” must be a date such as 2026-03-14.")
    # Added without the zone, since a day on which the clocks change is not 24 hours long.
    return (start.replace(tzinfo=None) + timedelta(days=days_later)).astimezone()
