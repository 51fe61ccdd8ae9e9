"""The report of one screen."""

from datetime import tzinfo

from afscreen.analysis.result import ScreenResult
from afscreen.export import facts
from afscreen.export.pdf import strips
from afscreen.export.pdf.charts import draw_chart, marker
from afscreen.export.pdf.sheet import Sheet, one_page
from afscreen.present import times, trends, wording
from afscreen.present.colours import CAUTION, MUTED, look_of
from afscreen.present.filtering import display_strip
from afscreen.present.formats import Paper
from afscreen.present.strips import legend, scale
from afscreen.records.screen import ScreenRecord

TITLE = "Single-lead ECG screen"

_RESULT_MM = 86
_STRIPS_TOP_MM = 63


def screen_pdf(record: ScreenRecord, device: str, paper: Paper, zone: tzinfo | None) -> bytes:
    def draw(sheet: Sheet) -> None:
        sheet.heading(TITLE, facts.marks(record.simulated, record.recorded.trusted, record.voided))
        _result(sheet, record.result)
        sheet.fields(sheet.left + 93, 24, 76, _fields(record, device, zone))
        _interval_plot(sheet, record)
        _ecg(sheet, record)
        sheet.footer(wording.NOT_A_DIAGNOSIS, f"Screen {record.id}")

    return one_page(paper, TITLE, draw)


def _result(sheet: Sheet, result: ScreenResult) -> None:
    words, colour = wording.result_words(result), look_of(result.verdict, result.urgent).tone.strong
    sheet.text(
        sheet.left, 27, words.lead or words.headline, 19, colour, bold=True, fit_mm=_RESULT_MM
    )
    bpm, qrs_ms = result.heart_rate_bpm, result.qrs_ms
    measured = [
        *([words.headline] if words.lead else []),
        "No heart rate" if bpm is None else f"Heart rate {bpm:.0f} bpm",
        *([] if qrs_ms is None else [f"QRS {qrs_ms:.0f} ms"]),
    ]
    sheet.text(sheet.left, 34, " · ".join(measured), 12, bold=True, fit_mm=_RESULT_MM)
    y = sheet.paragraph(sheet.left, 40, _RESULT_MM, words.details, 9)
    sheet.paragraph(sheet.left, y + 1, _RESULT_MM, words.next_step, 9, MUTED)


def _fields(record: ScreenRecord, device: str, zone: tzinfo | None) -> list[tuple[str, str]]:
    capture = record.capture
    lead = "Lead I, fingertips" if facts.is_lead_i(record) else "One lead"
    known = dict(facts.patient_fields(record))
    brief = [known.pop(label) for label in ("Age", "Sex") if label in known]
    when = times.timestamp(record.recorded.utc, zone)
    return [
        ("Patient", " · ".join([record.patient_code or "No code", *brief])),
        *known.items(),
        ("Recorded" if facts.recorded_at(record) else "Screened", when),
        ("Signal", f"{lead}, {capture.duration_s:.0f} s at {round(capture.fs, 1):g} Hz"),
        ("Device", facts.device_name(record, device)),
        ("Algorithm", record.result.algorithm),
        ("Software", facts.versions(record)),
    ]


def _interval_plot(sheet: Sheet, record: ScreenRecord) -> None:
    left = sheet.left + 182
    chart = trends.interval_chart(facts.beats(record), record.capture.duration_s)
    draw_chart(sheet.chart(left, 28, sheet.right - left - 2, 27), chart)
    share = f"{record.result.irregular_fraction:.0%} irregular" if chart.dots else "none measured"
    sheet.text(sheet.right, 25.5, share, 8, MUTED, ha="right")


def _ecg(sheet: Sheet, record: ScreenRecord) -> None:
    fs = record.capture.fs
    shown_mv = display_strip(record.capture.ecg_mv, fs)
    beats = facts.beats(record)
    overflows = strips.draw_strips(sheet, _STRIPS_TOP_MM, shown_mv, fs, beats)
    y = _STRIPS_TOP_MM + strips.HEIGHT_MM + 5
    sheet.text(sheet.left, y, scale(strips.MM_PER_MV), 8, bold=True)
    band = "Amplifier 0.5–40 Hz; shown" if facts.is_lead_i(record) else "Shown"
    filters = f"{band} with 0.5 Hz high-pass and 50/60 Hz notch filters. Print at 100%."
    sheet.text(sheet.left + 42, y, filters, 7, MUTED)
    if overflows:
        sheet.text(
            sheet.left + 42, y + 4, "Waves that run off the grid are cut.", 7, CAUTION.strong
        )
    for place, (mark, words) in enumerate(reversed(legend(beats).items()), 1):
        x = sheet.right - 27 * place
        sheet.page.plot(x, y - 0.9, **marker(mark))
        sheet.text(x + 2, y, words, 7, MUTED, fit_mm=23)
    if beats:
        sheet.text(sheet.right, y + 4, "Between beats: RR interval in ms", 7, MUTED, ha="right")
