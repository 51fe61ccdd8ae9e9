"""The reports and data files of `afscreen export`."""

import io

from flask import Blueprint, Response, abort, send_file

from afscreen.export import Download, Format, Paper, render, render_trend
from afscreen.review.web import query
from afscreen.review.web.context import site

pages = Blueprint("downloads", __name__)
pages.add_app_template_global(Format, "Format")


@pages.get("/screens/<screen_id>/<kind>")
def screen(screen_id: str, kind: str) -> Response:
    if kind not in tuple(Format):
        abort(404, f"The formats are: {', '.join(Format)}.")
    with site().source.open() as repository:
        record = repository.screen(screen_id)
        device = repository.screen_arrival(screen_id).device
    return _sent(render(record, Format(kind), device=device, paper=_paper()))


@pages.get("/sessions/<session_id>/pdf")
def session(session_id: str) -> Response:
    with site().source.open() as repository:
        trend = repository.trend(session_id)
        device = repository.session_arrival(session_id).device
    return _sent(render_trend(trend, device=device, paper=_paper()))


def _paper() -> Paper:
    return query.choice("paper", Paper) or Paper.A4


def _sent(download: Download) -> Response:
    response = send_file(
        io.BytesIO(download.content), as_attachment=True, download_name=download.name
    )
    response.content_type = download.media_type
    return response
