import io
from dataclasses import replace

import numpy as np
import pdfplumber

from afscreen.analysis.episodes.result import AfEpisode, AfReport, Period
from afscreen.export.pdf.holter import Source, _cut_out, holter_pdf
from afscreen.present import holter
from afscreen.present.formats import Paper

DAY_S = 86_400
DAY = AfReport(
    episodes=(AfEpisode(3600, 12_600, 110, 160), AfEpisode(50_000, 50_020, 90, 95)),
    burden=9020 / 86_000,
    af_s=9020,
    readable_s=86_000,
    duration_s=DAY_S,
    mean_rate_bpm=70,
    min_rate_bpm=45,
    max_rate_bpm=140,
    pauses=(Period(12_600, 12_604.2),),
    unreadable=(Period(70_000, 70_400),),
    rates_bpm=(70,) * 100 + (140,) + (70,) * 1000 + (45,) + (70,) * 338,
    algorithm="episodes-test",
)


def test_the_summary():
    summary = holter.summary(DAY)
    assert summary.headline == "Possible AF for 10.5% of the readable time"
    assert dict(summary.rows) == {
        "Recorded": "24 h",
        "Unreadable": "6 min 40 s (0.5%)",
        "Episodes": "2, 1 of them under 30 s",
        "Time in AF": "2 h 30 min 20 s (burden 10.5%)",
        "Longest": "2 h 30 min, from 1 h",
        "Rate in AF": "110 bpm; fastest ten beats 160",
        "Heart rate": "70 bpm; by the minute, 45 to 140",
        "Pauses of 3 s or more": "1; longest 4.2 s, at 3 h 30 min 2 s",
    }


def test_a_small_burden_is_not_called_none_and_pauses_are_not_called_good():
    assert "under 0.1%" in holter.summary(replace(DAY, burden=0.0002)).headline
    assert holter.summary(replace(DAY, episodes=())).headline == "No AF seen, but pauses"


def test_a_short_episode_still_shows_on_a_days_chart():
    assert min(band.end - band.start for band in holter.rate_chart(DAY).bands) > 80


def test_the_samples_show_each_thing_once():
    assert [sample.caption.split(",")[0] for sample in holter.samples(DAY)] == [
        "Onset of the longest episode",
        "Longest pause",  # The episode ends in it, so one strip shows both.
        "Fastest minute",
        "Slowest minute",
        "Onset of an episode of 20 s",
        "Unreadable signal",
    ]


def test_a_strip_is_cut_from_the_right_place_across_blocks():
    ecg_mv = np.zeros(6000)
    ecg_mv[2500] = 1
    samples = [holter.Sample("", 20), holter.Sample("", 55)]
    middle, last = _cut_out(samples, np.split(ecg_mv, [2400, 2501, 2502]), 100)
    assert (len(middle), middle.argmax()) == (1000, 500)
    assert np.isnan(last).tolist() == [False] * 500 + [True] * 500


def test_the_report_lists_every_episode_and_marks_simulated_data():
    episodes = tuple(AfEpisode(600 * n, 600 * n + 77, 101, 133) for n in range(40))
    report = replace(DAY, episodes=episodes)
    content = holter_pdf(report, Source("day.edf", "EDF", 100, True), [], Paper.LETTER)
    with pdfplumber.open(io.BytesIO(content)) as pdf:
        pages = [page.extract_text() for page in pdf.pages]
    assert "".join(pages).count("1 min 17 s 101 133") == 40
    assert all("simulated" in page.lower() for page in pages)
