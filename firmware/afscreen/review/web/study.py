"""The study page: a named study against its 12-leads, or all screens against their readings."""

import math
import tempfile
import zipfile
from contextlib import ExitStack
from pathlib import Path

from flask import Blueprint, Response, abort, render_template, request, send_file

from afscreen.errors import AfscreenError
from afscreen.export import Download
from afscreen.review.labelled import write_labelled_folder
from afscreen.review.listing import page_of
from afscreen.review.queries.access_log import Action
from afscreen.review.repository import Repository
from afscreen.review.studies import table
from afscreen.review.studies.participants import Enrolment, enrol
from afscreen.review.studies.pdf import study_pdf
from afscreen.review.studies.report import Report, report
from afscreen.review.web import charts, query
from afscreen.review.web.context import log_access, site
from afscreen.review.web.downloads import sent

pages = Blueprint("study", __name__)

#: About 200 MB of scratch files, and as long as a proxy will wait. The command has no limit.
MAX_DOWNLOAD_SCREENS = 10_000

#: How long a request analyses screens with the second method: for the page's first showing, and
#: when it asks for more. The PDF waits for them all.
_FIRST_ANALYSIS_S = 0.4
_MORE_ANALYSIS_S = 5.0

_FOLDER = "reviewed-screens"
_TABLES = {
    "csv": ("text/csv; charset=utf-8", table.csv_bytes),
    "xlsx": ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", table.xlsx_bytes),
}


@pages.get("/study")
def figures() -> str:
    """The latest study, unless another is named, or `reference` asks for all screens."""
    twelve_lead = _twelve_lead_only()
    budget_s = _MORE_ANALYSIS_S if query.choice("analyse", ["more"]) else _FIRST_ANALYSIS_S
    with site().source.open() as repository:
        studies = repository.studies()
        if request.args.get("reference") or not (studies or request.args.get("name")):
            overall = repository.overall(twelve_lead_only=twelve_lead)
            log_access(repository, Action.VIEWED_STUDY, detail="all screens")
            return render_template(
                "overall.html",
                studies=studies,
                study=overall.figures,
                totals=overall.totals,
                twelve_lead=twelve_lead,
            )
        name, enrolment = _enrolled(repository)
        found = _report(repository, name, enrolment, budget_s)
        log_access(repository, Action.VIEWED_STUDY, detail=name)
    return render_template(
        "study.html",
        studies=studies,
        report=found,
        simulated_left_out=enrolment.simulated,
        roc=found.roc and charts.lay_out(found.roc),
        kept={"name": name, "simulated": request.args.get("simulated")},
    )


@pages.get("/study/participants")
def participants() -> str:
    """What is still to be done for each. It shows no result, so it spoils no blind reading."""
    with site().source.open() as repository:
        name = _name(repository)
        screens = repository.study_screens(name)
        log_access(repository, Action.VIEWED_LIST, detail=f"participants of {name}")
    enrolled = enrol(screens, with_simulated=True).participants
    enrolled.sort(key=lambda participant: participant.reference is not None)
    return render_template(
        "participants.html", name=name, page=page_of(enrolled, query.page_number())
    )


@pages.get("/study/report.pdf")
def pdf() -> Response:
    paper = query.paper()
    with site().source.open() as repository:
        name, enrolment = _enrolled(repository)
        found = _report(repository, name, enrolment, math.inf)
        log_access(repository, Action.EXPORTED_STUDY, detail=f"pdf of {name}")
    return sent(Download("study-report.pdf", "application/pdf", study_pdf(found, paper)))


@pages.get("/study/participants.<any(csv, xlsx):kind>")
def anonymous_table(kind: str) -> Response:
    with site().source.open() as repository:
        name, enrolment = _enrolled(repository)
        rows = table.rows(name, enrolment.participants, repository.pseudonym_key())
        log_access(repository, Action.EXPORTED_STUDY, detail=f"{kind} of {name}")
    media_type, write = _TABLES[kind]
    return sent(Download(f"study-participants.{kind}", media_type, write(rows)))


@pages.get(f"/study/{_FOLDER}.zip")
def download() -> Response:
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as on_failure:
        folder = Path(scratch, _FOLDER)
        with site().source.open() as repository:
            judged = repository.judged(
                twelve_lead_only=_twelve_lead_only(), limit=MAX_DOWNLOAD_SCREENS + 1
            )
            if len(judged) > MAX_DOWNLOAD_SCREENS:
                raise AfscreenError(
                    f"A download holds at most {MAX_DOWNLOAD_SCREENS:,} screens. "
                    "Run `afscreen review export` instead."
                )
            written = write_labelled_folder(repository, judged, folder)
            log_access(repository, Action.EXPORTED_STUDY, detail=written.description)
        file = on_failure.enter_context(tempfile.TemporaryFile())
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(folder.iterdir()):
                archive.write(path, path.relative_to(scratch))
        file.seek(0)
        on_failure.pop_all()  # The response closes it.
    return send_file(file, as_attachment=True, download_name=f"{_FOLDER}.zip")


def _name(repository: Repository) -> str:
    studies = repository.studies()
    name = request.args.get("name") or next(iter(studies), "")
    return name if name in studies else abort(404, "No screen belongs to such a study.")


def _enrolled(repository: Repository) -> tuple[str, Enrolment]:
    name, is_rehearsal = _name(repository), query.choice("simulated", ["count"]) is not None
    return name, enrol(repository.study_screens(name), with_simulated=is_rehearsal)


def _report(repository: Repository, name: str, enrolment: Enrolment, budget_s: float) -> Report:
    comparison = site().reanalysis.compare(enrolment.participants, repository.screen, budget_s)
    return report(name, enrolment, comparison)


def _twelve_lead_only() -> bool:
    return query.choice("reference", ["readings", "12-lead"]) == "12-lead"
