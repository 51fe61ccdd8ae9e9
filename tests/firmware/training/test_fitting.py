import numpy as np
import pytest
from scipy.special import log_softmax, softmax
from sklearn.ensemble import HistGradientBoostingClassifier

from afscreen.analysis.model import blended, shipped_model
from afscreen.evaluation.reference import Label
from afscreen.training.augment import Noise
from afscreen.training.boosting import as_arrays, train_trees
from afscreen.training.calibration import fit_blend
from afscreen.training.examples import NOT_AF, Source, make_example
from tests.firmware.evaluation.folders import clip


def example(kind, seed, labels=None):
    model = shipped_model()
    source = Source(clip(kind, seed), str(seed), labels or (Label(kind),), handheld=True)
    rng = np.random.default_rng(seed)
    return make_example(source, Noise(), model.detector, model.intervals, rng)


def test_the_arrays_predict_what_scikit_learn_does():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(400, 6))
    labels = (rows[:, :4] + rng.normal(size=(400, 4))).argmax(axis=1)
    booster = HistGradientBoostingClassifier(max_iter=15).fit(rows, labels)
    trees, fresh = as_arrays(booster), rng.normal(size=(50, 6))
    found = softmax([trees.scores(row) for row in fresh], axis=1)
    assert found == pytest.approx(booster.predict_proba(fresh), abs=1e-5)


def test_trees_learn_from_examples_that_lack_a_class_or_allow_two():
    examples = [example("A", seed) for seed in range(15)]
    examples += [example("N", seed, NOT_AF) for seed in range(15)]
    trees = train_trees(examples, shipped_model().folds[0].trace, rounds=30, seed=0)
    calls = [trees.scores(example(kind, 99).copies[0].features) for kind in "AN"]
    assert np.argmax(calls, axis=1).tolist() == [0, 1]
    assert np.shape(calls) == (2, 4)


def test_a_seed_gives_the_same_examples_and_the_gate_drops_noise():
    first, again = example("A", 1), example("A", 1)
    for one, other in zip(first.copies, again.copies, strict=True):
        assert np.array_equal(one.waves, other.waves)
    assert not np.array_equal(first.copies[0].features, first.copies[1].features)
    assert example("~", 1) is None


def test_the_blend_calibrates_an_overconfident_classifier_and_ignores_a_useless_one():
    rng = np.random.default_rng(0)
    scores = rng.normal(size=(8000, 4))
    allowed = rng.multinomial(1, softmax(scores, axis=1)).astype(bool)
    allowed[:2000, 1:3] = allowed[:2000, 1:3].any(axis=1, keepdims=True)
    opinions = np.hstack([log_softmax(3 * scores, axis=1), rng.normal(size=(8000, 5))])
    p = blended(fit_blend(opinions, allowed, np.ones(8000)), opinions)
    assert np.abs(p - softmax(scores, axis=1)).mean() < 0.02
