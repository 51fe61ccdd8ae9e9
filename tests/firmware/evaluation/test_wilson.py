import pytest
from scipy.stats import binomtest

from afscreen.evaluation.wilson import wilson_interval


@pytest.mark.parametrize(("part", "whole"), [(0, 1), (0, 50), (7, 19), (50, 50), (999, 1000)])
def test_the_interval_is_scipys(part, whole):
    expected = binomtest(part, whole).proportion_ci(method="wilson")
    assert wilson_interval(part / whole, whole) == pytest.approx(tuple(expected))
