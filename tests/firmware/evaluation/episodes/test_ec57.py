import numpy as np
import pytest

from afscreen.analysis.episodes.intervals import Interval
from afscreen.analysis.episodes.report import Tally
from afscreen.analysis.episodes.result import AfEpisode
from afscreen.evaluation.annotations import Annotations
from afscreen.evaluation.episodes.ec57 import compare
from afscreen.evaluation.episodes.report import figures_of

BEATS_S = np.arange(0, 1000.1, 0.5)


def figures(labels, found, unreadable=(0, 0)):
    tally = Tally()
    for start_s in BEATS_S[:-1].tolist():
        if not unreadable[0] <= start_s < unreadable[1]:
            tally.add(Interval(start_s, start_s + 0.5, 0, 0))
    report = tally.report([AfEpisode(*span, 120, 120) for span in found], 1000, "")
    truth = Annotations(BEATS_S, BEATS_S > 0, np.array(list(labels), float), (*labels.values(),))
    return figures_of([compare("r", report, truth, BEATS_S)], "")


def test_time_episodes_and_edges_are_counted():
    labels = {0: "N", 100: "AFIB", 300: "N", 500: "AFIB", 550: "N"}
    found = figures(labels, [(102, 305), (800, 840)])
    assert found.duration_sensitivity == pytest.approx(198 / 250)
    assert found.duration_predictivity == pytest.approx(198 / 243)
    assert found.duration_specificity == pytest.approx(705 / 750)
    assert (found.episode_sensitivity, found.episode_predictivity) == (0.5, 0.5)
    assert (found.onset_error_beats, found.end_error_beats) == (4, 10)
    assert found.burden_error == pytest.approx(0.007)


def test_flutter_counts_neither_for_nor_against():
    labels = {0: "AFIB", 100: "AFL", 600: "N"}
    assert figures(labels, [(0, 100)]) == figures(labels, [(0, 100), (200, 500)])
    assert figures(labels, [(0, 600)]).duration_predictivity == 1


def test_af_that_was_called_unreadable_is_missed():
    found = figures({0: "AFIB"}, [(0, 1000)], unreadable=(400, 450))
    assert found.duration_sensitivity == pytest.approx(0.95)
    assert found.burden_error == pytest.approx(0)
    assert found.duration_specificity is None


def test_time_before_the_first_rhythm_label_is_not_scored():
    found = figures({600: "AFIB"}, [(0, 1000)])
    assert found.hours == pytest.approx(400 / 3600)
    assert (found.duration_predictivity, found.burden_error) == (1, 0)
    assert found.onset_error_beats is None


def test_a_ventricular_run_in_af_is_neither_an_end_nor_an_onset():
    labels = {0: "N", 100: "AFIB", 300: "VT", 303: "AFIB", 500: "VT", 502: "AFIB", 700: "N"}
    [outcome] = figures(labels, [(101, 702)]).outcomes
    assert (outcome.onset_errors, outcome.end_errors) == ((2,), (4,))
    assert outcome.sums.found_s - outcome.sums.agreed_s == pytest.approx(7)
