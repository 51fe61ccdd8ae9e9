"""The reports, measured by pdfplumber."""

import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, timedelta, timezone
from itertools import combinations

import matplotlib
import numpy as np
import pdfplumber
import pytest

from afscreen import Reason, Verdict
from afscreen.export import Format, Paper, Trend, render, render_trend
from afscreen.records.capture import Capture
from afscreen.records.monitoring import Monitor
from tests.firmware.export.trends import map_trend, risk_trend
from tests.records import screen_record, session

MM = 25.4 / 72


def page_of(download):
    page, *_ = pdfplumber.open(io.BytesIO(download.content)).pages
    assert not page.images
    return page


def paths_mm(page, test):
    return [np.array(curve["pts"]) * MM for curve in page.curves if test(len(curve["pts"]))]


def text_of(page):
    """Also checks that no words collide, and that a printer's margin cuts none."""
    words = page.extract_words(use_text_flow=True)
    for word in words:
        assert 8 < word["x0"] * MM < word["x1"] * MM < page.width * MM - 8, word
        assert 6 < word["top"] * MM < word["bottom"] * MM < page.height * MM - 6, word
    for a, b in combinations(words, 2):
        across = min(a["x1"], b["x1"]) - max(a["x0"], b["x0"])
        assert min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) < 1, (a, b)
    return " ".join(word["text"] for word in words)


@pytest.mark.parametrize(
    ("paper", "size_mm", "fs"), [(Paper.A4, (297, 210), 250), (Paper.LETTER, (279.4, 215.9), 360.5)]
)
def test_the_scale_is_25_mm_a_second_and_10_mm_a_millivolt(paper, size_mm, fs):
    wave_mv = np.sin(2 * np.pi * 5 * np.arange(round(30 * fs)) / fs)  # 5 Hz, 2 mV peak to peak
    record = screen_record(capture=Capture.from_mv(wave_mv, fs))
    with matplotlib.rc_context({"savefig.bbox": "tight", "figure.autolayout": True}):
        page = page_of(render(record, Format.PDF, paper=paper))
    assert (page.width * MM, page.height * MM) == pytest.approx(size_mm, abs=0.01)

    rows = paths_mm(page, lambda points: points > 1000)
    assert len(rows) == 3
    for x, y in (row.T for row in rows):
        assert np.ptp(x) == pytest.approx(250, abs=0.15)
        x, y = x[500:-500], y[500:-500]
        assert np.ptp(y) == pytest.approx(20, rel=0.02)
        rising = x[1:][np.diff(np.sign(y - y.mean())) > 0]
        assert np.diff(rising).mean() == pytest.approx(25 / 5, rel=0.002)

    pulses = paths_mm(page, lambda points: points == 6)
    assert [(p[3, 0] - p[2, 0], p[1, 1] - p[2, 1]) for p in pulses] == [pytest.approx((5, 10))] * 3
    grid = {round(line["x0"] * MM, 3) for line in page.lines if line["height"] * MM > 100}
    assert np.diff(sorted(grid)) == pytest.approx([1] * 260, abs=0.002)


def test_each_beat_is_marked_above_its_upright_r_wave():
    record = screen_record("sinus")
    page = page_of(render(record, Format.PDF))
    rows = paths_mm(page, lambda points: points > 1000)
    marks = [
        ((curve["x0"] + curve["x1"]) / 2 * MM, curve["top"] * MM)
        for curve in page.curves
        if curve["fill"] and 63 < curve["top"] * MM < 183
    ]
    assert len(marks) == len(record.result.beats_s) > 25
    for x, top in marks:
        row = rows[int((top - 63) // 40)]
        near = row[abs(row[:, 0] - x) < 5]
        assert near[near[:, 1].argmin(), 0] == pytest.approx(x, abs=0.4)


def test_the_report_says_what_was_found_by_what_and_when():
    record = screen_record("af", patient_code="$1^2$ 患", simulated=True)
    record = replace(record, recorded=replace(record.recorded, trusted=False))
    zone = timezone(timedelta(hours=5, minutes=30))
    text = text_of(page_of(render(record, Format.PDF, device="ward-3", zone=zone)))
    for part in (
        "Possible AF",
        "Irregular rhythm.",
        f"Heart rate {record.result.heart_rate_bpm:.0f} bpm",
        "RR intervals",
        "$1^2$ [U+60A3]",
        "2026-03-14 14:56:53 UTC+05:30",
        "afscreen ward-3",
        record.result.algorithm,
        "not a diagnosis",
        "SIMULATED",
        "CLOCK NOT SET",
    ):
        assert part in text


def test_the_longest_words_fit_and_a_trace_that_is_cut_says_so():
    record = screen_record(patient_code="W" * 32)
    reasons = (Reason.LOST_SAMPLES, Reason.FAST, Reason.EXTRA_BEATS, Reason.ATYPICAL)
    result = replace(record.result, verdict=Verdict.OTHER, reasons=reasons)
    capture = Capture.from_mv(record.capture.ecg_mv * 12, 250)
    record = replace(record, result=result, capture=capture)
    text = text_of(page_of(render(record, Format.PDF, device="f" * 32, paper=Paper.LETTER)))
    assert "run off the grid" in text
    assert "SIMULATED" not in text
    assert "CLOCK" not in text


def test_an_unreadable_screen_shows_no_beats():
    record = screen_record()
    result = replace(record.result, verdict=Verdict.UNREADABLE, heart_rate_bpm=None)
    record = replace(record, result=result, capture=Capture.gap(7500, 250))
    text = text_of(page_of(render(record, Format.PDF)))
    assert text.count("No signal") == 3
    assert "No heart rate" in text
    assert "none measured" in text


def test_threads_get_the_same_bytes():
    record = screen_record()
    with ThreadPoolExecutor(4) as pool:
        downloads = list(pool.map(lambda format: render(record, format), [*Format] * 2))
    assert downloads[: len(Format)] == downloads[len(Format) :]


def test_a_map_trend_has_its_summary_and_leaves_a_gap_for_no_signal():
    page = page_of(render_trend(map_trend(simulated=True), paper=Paper.LETTER, zone=UTC))
    text = text_of(page)
    for part in ("100 of 100 (level: imminent), first at 10:09", "No signal 5 min", "SIMULATED"):
        assert part in text
    assert "Morphology: imminent × 1" in text
    before, after = (paths_mm(page, lambda points, n=n: points == n) for n in (10, 25))
    assert len(after) == 8
    assert sum(np.ptp(path[:, 0]) > 40 for path in before) == 8


def test_a_risk_trend_draws_the_index_to_scale_with_its_gap():
    page = page_of(render_trend(risk_trend(clock_trusted=False)))
    text = text_of(page)
    for part in ("27 of 30", "0.80, at 34 min", "Too much noise × 3", "CLOCK NOT SET", "risk-1"):
        assert part in text
    after_gap = paths_mm(page, lambda points: points == 17)[0]
    assert (96 - after_gap[:, 1]) / 38 == pytest.approx(np.linspace(0.2, 0.8, 30)[13:], abs=1e-3)


@pytest.mark.parametrize(
    ("monitor", "words"), [(Monitor.MAP, "Not measured"), (Monitor.RISK, "0 of 0")]
)
def test_an_empty_session_claims_nothing(monitor, words):
    assert words in text_of(page_of(render_trend(Trend(session(monitor)))))
