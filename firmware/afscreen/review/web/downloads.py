"""The reports and data files of `afscreen export`."""

import io

from flask import Blueprint, Response, abort, g, send_file

from afscreen.export import Download, Format, render, render_trend
from afscreen.review.queries.access_log import Action
from afscreen.review.web import query
from afscreen.review.web.context import log_access, site

pages = Blueprint("downloads", __name__)
pages.add_app_template_global(Format, "Format")


@pages.get("/screens/<screen_id>/<kind>")
def screen(screen_id: str, kind: str) -> Response:
    if kind not in tuple(Format):
        abort(404, f"The formats are: {', '.join(Format)}.")
    paper = query.paper()
    with site().source.open() as repository:
        if repository.listed_screen(screen_id, g.reviewer).must_be_read_blind:
            abort(403, "This screen is part of a study. Read it blind first, or show its result.")
        record = repository.screen(screen_id)
        device = repository.screen_arrival(screen_id).device
        log_access(repository, Action.EXPORTED_SCREEN, screen_id, kind)
    return sent(render(record, Format(kind), device=device, paper=paper))


@pages.get("/sessions/<session_id>/pdf")
def session(session_id: str) -> Response:
    paper = query.paper()
    with site().source.open() as repository:
        trend = repository.trend(session_id)
        device = repository.session_arrival(session_id).device
        log_access(repository, Action.EXPORTED_SESSION, session_id, Format.PDF.value)
    return sent(render_trend(trend, device=device, paper=paper))


def sent(download: Download) -> Response:
    response = send_file(
        io.BytesIO(download.content), as_attachment=True, download_name=download.name
    )
    response.content_type = download.media_type
    return response
