"""The report of a monitor's session: what the two kinds share."""

from datetime import tzinfo

import afscreen
from afscreen.export import facts
from afscreen.export.pdf import map_trend, risk_trend
from afscreen.export.pdf.sheet import Sheet, one_page
from afscreen.export.trend import Trend
from afscreen.present import wording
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
    fields = [
        ("Patient", session.patient_code or "No code"),
        ("Analysed" if trend.from_file else "Started", timestamp(session.started_at, zone)),
        ("Length", duration(trend.duration_s)),
        ("Device", "unknown (read from a file)" if trend.from_file else f"afscreen {device}"),
        *([("Algorithm", algorithms)] if algorithms else []),
        ("Report by", f"afscreen {afscreen.__version__}"),
    ]

    def draw(sheet: Sheet) -> None:
        sheet.heading(title, facts.marks(session.simulated, session.clock_trusted))
        sheet.fields(sheet.right - 85, 25, 85, fields)
        draw_body(sheet, trend, zone)
        sheet.footer(caveat, f"Session {session.id}")

    return one_page(paper, title, draw)
