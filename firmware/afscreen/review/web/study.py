"""The study page, and the labelled folder as a download."""

import tempfile
import zipfile
from contextlib import ExitStack
from pathlib import Path

from flask import Blueprint, Response, render_template, send_file

from afscreen.errors import AfscreenError
from afscreen.review.labelled import write_labelled_folder
from afscreen.review.study import study
from afscreen.review.web import query
from afscreen.review.web.context import site

pages = Blueprint("study", __name__)

#: About 200 MB of scratch files, and as long as a proxy will wait. The command has no limit.
MAX_DOWNLOAD_SCREENS = 10_000

_FOLDER = "reviewed-screens"


@pages.get("/study")
def figures() -> str:
    twelve_lead = _twelve_lead_only()
    with site().source.open() as repository:
        judged, totals = (
            repository.judged(twelve_lead_only=twelve_lead),
            repository.verdict_counts(),
        )
    return render_template(
        "study.html", study=study(judged), totals=totals, twelve_lead=twelve_lead
    )


@pages.get(f"/study/{_FOLDER}.zip")
def download() -> Response:
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as on_failure:
        folder = Path(scratch, _FOLDER)
        with site().source.open() as repository:
            judged = repository.judged(twelve_lead_only=_twelve_lead_only())
            if len(judged) > MAX_DOWNLOAD_SCREENS:
                raise AfscreenError(
                    f"A download holds at most {MAX_DOWNLOAD_SCREENS:,} screens. "
                    "Run `afscreen review export` instead."
                )
            write_labelled_folder(repository, judged, folder)
        file = on_failure.enter_context(tempfile.TemporaryFile())
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(folder.iterdir()):
                archive.write(path, path.relative_to(scratch))
        file.seek(0)
        on_failure.pop_all()  # The response closes it.
    return send_file(file, as_attachment=True, download_name=f"{_FOLDER}.zip")


def _twelve_lead_only() -> bool:
    return query.choice("reference", ["12-lead"]) is not None
