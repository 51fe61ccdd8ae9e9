import numpy as np
import pytest
from sklearn import metrics

from afscreen import Verdict
from afscreen.evaluation.figures import figures
from afscreen.evaluation.outcomes import BeatCounts, Outcome
from afscreen.evaluation.reference import Label


def outcomes(*groups):
    """From (count, label, verdict) triples, each window of its own patient."""
    rows = [(Label(label), Verdict(v)) for count, label, v in groups for _ in range(count)]
    return [Outcome(str(n), 30, label, v, v, 0.5) for n, (label, v) in enumerate(rows)]


def test_figures_match_a_sum_done_on_paper():
    found = figures(
        outcomes(
            (81, "A", "af"),
            (9, "A", "other"),
            (10, "A", "inconclusive"),
            (147, "N", "sinus"),
            (3, "N", "af"),
            (43, "O", "other"),
            (7, "O", "af"),
            (5, "~", "af"),
        )
    )
    assert found.confusion["af"] == {
        "af": 81,
        "sinus": 0,
        "other": 9,
        "inconclusive": 10,
        "unreadable": 0,
    }
    assert found.sensitivity.value == pytest.approx(0.9)
    assert found.sensitivity.low == pytest.approx(0.8208, abs=0.001)  # Wilson's limit.
    assert found.specificity.value == pytest.approx(0.95)
    assert found.specificity_normal.value == pytest.approx(0.98)
    assert found.specificity_other.value == pytest.approx(0.86)
    assert found.withheld_af.value == pytest.approx(0.1)
    assert found.ppv_at_2_percent.value == pytest.approx(0.018 / (0.018 + 0.049))
    assert found.npv_at_2_percent.value == pytest.approx(0.931 / (0.931 + 0.002))
    assert found.f1_af.value == pytest.approx(162 / (100 + 96))
    assert found.f1_af.low < found.f1_af.value < found.f1_af.high


def test_a_perfect_score_still_has_an_interval_and_a_missing_class_has_no_figure():
    found = figures(outcomes((10, "N", "sinus")))
    assert found.specificity.low == pytest.approx(0.722, abs=0.001)
    assert found.sensitivity is found.ppv_at_2_percent is found.auc is found.f1_mean is None


def test_many_windows_of_few_patients_give_a_wide_interval():
    calls = [Verdict.AF, Verdict.AF, Verdict.AF, Verdict.OTHER]
    windows = [Outcome(str(n), 30, Label.AF, v, v, 0.5) for n, v in enumerate(calls)] * 200
    assert figures(windows).sensitivity.low <= 0.5


def test_the_area_under_the_roc_is_scikit_learns_even_with_ties():
    rng = np.random.default_rng(0)
    af = rng.random(200) < 0.3
    scores = (rng.random(200) + 0.4 * af).round(1)
    windows = [
        Outcome(str(n), 30, Label.AF if af[n] else Label.OTHER, Verdict.AF, Verdict.AF, scores[n])
        for n in range(200)
    ]
    assert figures(windows).auc == pytest.approx(metrics.roc_auc_score(af, scores))


@pytest.mark.parametrize(
    ("detected_s", "counts"),
    [
        ([1.14, 1.86, 3], BeatCounts(3, 0, 0)),
        ([1.16, 2, 3], BeatCounts(2, 1, 1)),
        ([0.95, 1.05, 2, 3], BeatCounts(3, 0, 1)),
        ([], BeatCounts(0, 3, 0)),
    ],
)
def test_beats_are_matched_one_to_one_within_150_ms(detected_s, counts):
    assert BeatCounts.of(np.array([1.0, 2, 3]), np.array(detected_s)) == counts
