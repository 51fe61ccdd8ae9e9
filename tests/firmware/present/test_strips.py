"""Every view of a strip shows what `afscreen.present.strips` says."""

import io
from dataclasses import replace

import numpy as np
import pdfplumber
import pytest

from afscreen import BeatKind, Verdict
from afscreen.export import Format, render
from afscreen.present import strips
from afscreen.present.beats import overlay_chart
from afscreen.review.web.strip import lay_out
from tests.records import screen_record
from tests.ui.harness import Ui, saved_screen


def typed(verdict):
    kinds = (BeatKind.NORMAL, BeatKind.ATRIAL, BeatKind.NORMAL, *[BeatKind.VENTRICULAR] * 2)
    return replace(
        screen_record().result,
        verdict=verdict,
        beats_s=(1.0, 1.5, 2.5, 4.0, 4.5),
        irregular_beats=(False, True, True, True, False),
        beat_kinds=kinds,
    )


@pytest.mark.parametrize(
    ("verdict", "expected"),
    [
        (Verdict.OTHER, ["1 regular", "1 irregular", "1 atrial extra", "2 ventricular extra"]),
        (Verdict.UNREADABLE, []),
    ],
)
def test_the_touchscreen_the_page_and_the_report_mark_the_same_beats(verdict, expected):
    record = screen_record(result=typed(verdict))
    assert list(lay_out(record.capture, record.result, 10).legend.values()) == expected

    ui, detail = Ui(), saved_screen()
    ui.finish(type(detail)(detail.row, record.result, detail.ecg_mv, detail.fs))
    ui.look()
    assert [words for words in ui.words if words.endswith(("regular", "extra"))] == expected

    with pdfplumber.open(io.BytesIO(render(record, Format.PDF).content)) as pdf:
        text = " ".join(word["text"] for word in pdf.pages[0].extract_words(use_text_flow=True))
    assert all(words in text for words in expected)
    assert ("atrial extra" in text) == bool(expected)


def test_no_interval_is_given_across_lost_signal():
    ecg_mv = np.zeros(500)
    ecg_mv[300:310] = np.nan
    beats = strips.beats_of(typed(Verdict.OTHER), ecg_mv, 100)
    assert [beat.rr_ms for beat in beats] == [None, 500, 1000, None, 500]


def test_two_beats_are_aligned_and_scaled_so_that_fading_is_no_change():
    beat = np.concatenate([np.zeros(40), np.ones(60), np.linspace(1, 0, 50), np.zeros(50)])
    first, faded = overlay_chart(30 + 200 * beat, np.pad(90 + 40 * beat, (7, 0), "edge")).lines
    assert first.x == faded.x
    assert first.y == pytest.approx(faded.y)
    assert (first.y[0], max(first.y)) == (0, 100)
