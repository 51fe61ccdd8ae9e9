"""The page that shows who viewed and exported what."""

from flask import Blueprint, abort, render_template, request

from afscreen.review.queries.access_log import Action
from afscreen.review.web import query
from afscreen.review.web.context import log_access, site

pages = Blueprint("access_log", __name__)

_LINES = 100
_LAST_SEQUENCE = 2**63 - 1


@pages.get("/log")
def lines() -> str:
    before = query.page_number("before") if request.args.get("before") else None
    if before is not None and not 0 < before <= _LAST_SEQUENCE:
        abort(400, "“before” is not the number of a line.")
    reviewer, code = (request.args.get(name) or None for name in ("reviewer", "patient"))
    with site().source.open() as repository:
        found = repository.access_log(
            _LINES + 1, before=before, reviewer=reviewer, patient_code=code
        )
        log_access(repository, Action.VIEWED_LIST, detail="this log")
    return render_template(
        "access_log.html",
        lines=found[:_LINES],
        has_older=len(found) > _LINES,
        reviewer=reviewer,
        code=code,
    )
