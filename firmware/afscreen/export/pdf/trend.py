"""The report of a monitor's session: what the two kinds share."""

from collections.abc import Callable
from datetime import tzinfo
from functools import partial

import afscreen
from afscreen.export import facts
from afscreen.export.pdf import evidence, map_trend, risk_trend
from afscreen.export.pdf.sheet import Sheet, document
from afscreen.export.trend import Trend
from afscreen.present import people, wording
from afscreen.present.formats import Paper
from afscreen.present.map_wording import CAVEAT
from afscreen.present.times import duration, timestamp
from afscreen.records.monitoring import Monitor

_KINDS = {
    Monitor.MAP: ("MAP monitor trend", map_trend.draw, CAVEAT),
    Monitor.RISK: ("AF risk index trend", risk_trend.draw, wording.NOT_A_DIAGNOSIS),
}


def trend_pdf(trend: Trend, device: str, paper: Paper, zone: tzinfo | None) -> bytes:
    session = trend.session
    title, draw_body, caveat = _KINDS[session.monitor]
    algorithms = ", ".join(dict.fromkeys(point.algorithm for point in trend.points))
    place = [f"bed {session.bed}"] * bool(session.bed) + [session.site] * bool(session.site)
    patient = " · ".join([session.patient_code or "No code", *place])
    fields = [
        ("Patient", patient),
        ("Analysed" if trend.from_file else "Started", timestamp(session.started_at, zone)),
        ("Length", duration(trend.duration_s)),
        ("Device", "unknown (read from a file)" if trend.from_file else f"afscreen {device}"),
        *([("Algorithm", algorithms)] if algorithms else []),
        ("Report by", f"afscreen {afscreen.__version__}"),
    ]

    marks = facts.marks(session.simulated, session.clock_trusted, session.voided)

    def first_page(sheet: Sheet) -> None:
        sheet.heading(title, marks)
        sheet.fields(sheet.right - 85, 25, 85, fields)
        draw_body(sheet, trend, zone)
        sheet.footer(caveat, f"Session {session.id}")

    def later_page(draw: Callable[[Sheet], None], sheet: Sheet) -> None:
        sheet.heading(people.patient(session.patient_code), marks)
        draw(sheet)
        sheet.footer(caveat, f"Session {session.id}")

    later = (partial(later_page, draw) for draw in evidence.pages(trend, zone))
    return document(paper, title, [first_page, *later])
