from uuid import uuid4

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

from afscreen.analysis.result import Verdict
from afscreen.evaluation.reference import Label
from afscreen.review.repository import Judged
from afscreen.review.study import study


def screens(count, verdict, label, code=""):
    return [Judged(uuid4().hex, code, Verdict(verdict), Label(label)) for _ in range(count)]


def test_each_figure_is_of_the_right_screens():
    found = study(
        screens(8, "af", "A")
        + screens(2, "other", "A")
        + screens(3, "af", "O")
        + screens(20, "sinus", "N")
        + screens(7, "other", "N")
        + screens(4, "inconclusive", "A")
        + screens(1, "unreadable", "~")
        + screens(5, "af", "~")
    )
    shares = found.sensitivity, found.specificity, found.predictive_value, found.withheld
    assert [(s.part, s.whole) for s in shares] == [(8, 10), (27, 30), (8, 11), (5, 50)]


def test_a_figure_with_nothing_behind_it_is_missing_and_not_zero():
    found = study(screens(3, "sinus", "N"))
    assert (found.sensitivity, found.predictive_value, found.specificity.value) == (None, None, 1)


@given(st.integers(0, 60), st.integers(1, 60))
def test_with_a_screen_a_patient_the_interval_is_wilsons(found, missed):
    share = study(screens(found, "af", "A") + screens(missed, "sinus", "A")).sensitivity
    expected = binomtest(found, found + missed).proportion_ci(method="wilson")
    assert (share.low, share.high) == pytest.approx(tuple(expected), abs=1e-9)


def test_screening_one_patient_again_adds_no_certainty():
    once, often = (study(screens(n, "af", "A", code="7")).sensitivity for n in (1, 40))
    assert (often.whole, often.patients, often.low) == (40, 1, pytest.approx(once.low))
