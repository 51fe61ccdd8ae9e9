import numpy as np
import pytest
from scipy.special import log_softmax, softmax
from sklearn.ensemble import HistGradientBoostingClassifier

from afscreen.analysis.model import Answer, blended
from afscreen.training.boosting import as_arrays, train_trees
from afscreen.training.calibration import fit_blend


def test_the_arrays_predict_what_scikit_learn_does():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(400, 6))
    labels = (rows[:, :4] + rng.normal(size=(400, 4))).argmax(axis=1)
    booster = HistGradientBoostingClassifier(max_iter=15).fit(rows, labels)
    trees, fresh = as_arrays(booster), rng.normal(size=(50, 6))
    found = softmax([trees.scores(row) for row in fresh], axis=1)
    assert found == pytest.approx(booster.predict_proba(fresh), abs=1e-5)


def test_trees_learn_from_rows_that_lack_a_class():
    rows = np.random.default_rng(0).normal(size=(400, 3))
    trees = train_trees(rows, (rows[:, 1] > 0).astype(int), np.ones(400), rounds=30, seed=0)
    calls = [trees.scores(np.array([0, value, 0])) for value in (-1, 1)]
    assert np.argmax(calls, axis=1).tolist() == [Answer.AF, Answer.SINUS]
    assert np.shape(calls) == (2, len(Answer))


def test_the_blend_calibrates_an_overconfident_classifier_and_ignores_a_useless_one():
    rng = np.random.default_rng(0)
    scores = rng.normal(size=(8000, 5))
    allowed = rng.multinomial(1, softmax(scores, axis=1)).astype(bool)
    allowed[:2000, 1:3] = allowed[:2000, 1:3].any(axis=1, keepdims=True)
    opinions = np.hstack(
        [rng.normal(size=(8000, 5)), log_softmax(3 * scores, axis=1), np.ones((8000, 1))]
    )
    p = blended(fit_blend(opinions, allowed, np.ones(8000)), opinions)
    assert np.abs(p - softmax(scores, axis=1)).mean() < 0.02
