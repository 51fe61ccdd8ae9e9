"""The report of one screen."""

import math
from datetime import tzinfo

from afscreen.analysis.result import ScreenResult, Verdict
from afscreen.export import facts
from afscreen.export.formats import Paper
from afscreen.export.pdf import strips
from afscreen.export.pdf.sheet import ALERT, CAUTION, GOOD, INK, MUTED, RULE, Sheet, one_page
from afscreen.present import wording
from afscreen.present.filtering import display_strip
from afscreen.records.screen import ScreenRecord

TITLE = "Single-lead ECG screen"

_COLOURS = {Verdict.AF: ALERT, Verdict.SINUS: GOOD, Verdict.OTHER: CAUTION}
_RESULT_MM = 86
_STRIPS_TOP_MM = 63
#: The interval plot always spans this, so that a regular rhythm looks flat.
_INTERVALS_MS = (200, 1400)


def screen_pdf(record: ScreenRecord, device: str, paper: Paper, zone: tzinfo | None) -> bytes:
    def draw(sheet: Sheet) -> None:
        sheet.heading(TITLE, facts.marks(record.simulated, record.recorded.trusted))
        _result(sheet, record.result)
        sheet.fields(sheet.left + 93, 25, 74, _fields(record, device, zone))
        _interval_plot(sheet, record)
        _ecg(sheet, record)
        sheet.footer(wording.NOT_A_DIAGNOSIS, f"Screen {record.id}")

    return one_page(paper, TITLE, draw)


def _result(sheet: Sheet, result: ScreenResult) -> None:
    headline, colour = wording.VERDICTS[result.verdict].headline, _COLOURS.get(result.verdict, INK)
    sheet.text(sheet.left, 28, headline, 19, colour, bold=True, fit_mm=_RESULT_MM)
    bpm = result.heart_rate_bpm
    rate = "No heart rate" if bpm is None else f"Heart rate {bpm:.0f} bpm"
    sheet.text(sheet.left, 35.5, rate, 12, bold=True)
    y = sheet.paragraph(sheet.left, 42, _RESULT_MM, wording.findings(result.reasons), 9)
    advice = wording.next_step(result.verdict, result.reasons)
    sheet.paragraph(sheet.left, y + 1, _RESULT_MM, advice, 9, MUTED)


def _fields(record: ScreenRecord, device: str, zone: tzinfo | None) -> list[tuple[str, str]]:
    capture = record.capture
    lead = "Lead I, fingertips" if facts.is_lead_i(record) else "One lead"
    when = facts.local_time(record.recorded.utc, zone)
    return [
        ("Patient", record.patient_code or "No code"),
        ("Recorded" if facts.recorded_at(record) else "Screened", when),
        ("Signal", f"{lead}, {capture.duration_s:.0f} s at {round(capture.fs, 1):g} Hz"),
        ("Device", facts.device_name(record, device)),
        ("Algorithm", record.result.algorithm),
        ("Software", facts.versions(record)),
    ]


def _interval_plot(sheet: Sheet, record: ScreenRecord) -> None:
    left, fs = sheet.left + 182, record.capture.fs
    spans = strips.intervals(facts.beats(record), record.capture.ecg_mv)
    points = [(stop / fs, (stop - start) / fs * 1000, odd) for start, stop, odd in spans]
    sheet.text(left - 8, 25, "RR intervals (ms)", 8, bold=True)
    share = f"{record.result.irregular_fraction:.0%} irregular" if points else "none measured"
    sheet.text(sheet.right, 25, share, 8, MUTED, ha="right")
    chart = sheet.chart(left, 28, sheet.right - left - 2, 27)
    longest_ms = max([_INTERVALS_MS[1], *(200 * math.ceil(ms / 200 + 0.2) for _, ms, _ in points)])
    chart.set(xlim=(0, strips.ROWS * strips.ROW_S), ylim=(_INTERVALS_MS[0], longest_ms))
    chart.xaxis.set_major_formatter("{x:.0f} s")
    chart.locator_params(axis="y", nbins=6, steps=[1, 2, 5, 10])
    chart.plot([s for s, _, _ in points], [ms for _, ms, _ in points], color=RULE, linewidth=0.6)
    for kind, (marker, colour, size) in strips.BEAT_MARKS.items():
        times_s = [s for s, _, irregular in points if irregular == kind]
        rr_ms = [ms for _, ms, irregular in points if irregular == kind]
        chart.plot(times_s, rr_ms, marker, color=colour, markersize=size, mew=0, clip_on=False)


def _ecg(sheet: Sheet, record: ScreenRecord) -> None:
    fs = record.capture.fs
    shown_mv = display_strip(record.capture.ecg_mv, fs)
    overflows = strips.draw_strips(sheet, _STRIPS_TOP_MM, shown_mv, fs, facts.beats(record))
    y = _STRIPS_TOP_MM + strips.HEIGHT_MM + 5
    sheet.text(sheet.left, y, f"{strips.MM_PER_S} mm/s   {strips.MM_PER_MV} mm/mV", 8, bold=True)
    band = "Amplifier 0.5–40 Hz; shown" if facts.is_lead_i(record) else "Shown"
    filters = f"{band} with 0.5 Hz high-pass and 50/60 Hz notch filters. Print at 100%."
    sheet.text(sheet.left + 42, y, filters, 7, MUTED)
    if overflows:
        sheet.text(sheet.left + 42, y + 4, "Waves that run off the grid are cut.", 7, CAUTION)
    for kind, x, label in ((False, 82, "Beat"), (True, 70, "Irregular beat")):
        marker, colour, size = strips.BEAT_MARKS[kind]
        sheet.page.plot(sheet.right - x, y - 0.9, marker, color=colour, markersize=size, mew=0)
        sheet.text(sheet.right - x + 2, y, label, 7, MUTED)
    sheet.text(sheet.right, y, "Between beats: RR interval in ms", 7, MUTED, ha="right")
