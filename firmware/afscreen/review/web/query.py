"""A page's choices, read from its address. One that makes no sense is refused, not ignored."""

from collections.abc import Iterable
from typing import TypeVar

from flask import abort, request

from afscreen.analysis.result import Verdict
from afscreen.review.listing import Filters, Status

T = TypeVar("T")

_FILTER_NAMES = ("status", "verdict", "patient", "device", "simulated")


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


def filters() -> Filters:
    simulated = choice("simulated", ("hide", "only"))
    return Filters(
        status=choice("status", Status) or Status.WAITING,
        verdict=choice("verdict", Verdict),
        patient_code=request.args.get("patient") or None,
        device_id=request.args.get("device") or None,
        simulated=None if simulated is None else simulated == "only",
    )


def kept() -> dict[str, str]:
    """The filters as they were given, for links to carry on."""
    return {name: request.args[name] for name in _FILTER_NAMES if request.args.get(name)}
