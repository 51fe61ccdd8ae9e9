from dataclasses import replace

import numpy as np
import pytest

from afscreen.analysis.risk.network import FuzzyNetwork, expanded
from afscreen.errors import AfscreenError
from afscreen.training.risk.backprop import Objective, Restraint, packed
from afscreen.training.risk.clustering import best_partition
from afscreen.training.risk.fitting import PAPER, Recipe, subject_folds, train
from afscreen.training.risk.priors import PRIORS
from afscreen.training.risk.stretch import Group
from tests.risk import USUAL_VALUES, cohort, stretch


@pytest.mark.parametrize("restraint", [None, Restraint(np.linspace(0.1, 1, 5), 0.3, np.ones(5))])
def test_the_gradient_matches_finite_differences(restraint):
    rng = np.random.default_rng(0)
    inputs = np.where(rng.random((40, 5)) < 0.2, np.nan, rng.normal(size=(40, 5)))
    start = FuzzyNetwork(rng.normal(size=(3, 5)), rng.uniform(1, 2, (3, 5)), rng.random(3))
    objective = Objective(
        expanded(inputs), rng.integers(0, 2, 40), rng.random(40), start, restraint
    )
    table = packed(start) + rng.normal(0, 0.2, (3, 11))
    nudges = 1e-6 * np.eye(table.size).reshape(-1, *table.shape)
    slopes = [(objective(table + each)[0] - objective(table - each)[0]) / 2e-6 for each in nudges]
    assert objective(table)[1].ravel() == pytest.approx(slopes, rel=1e-5, abs=1e-7)


@pytest.mark.parametrize("count", [2, 3, 5])
def test_clustering_finds_how_many_clusters_there_are_and_where(count):
    rng = np.random.default_rng(0)
    centres = 8 * np.eye(count, 6)
    points = np.repeat(centres, 50, axis=0) + rng.normal(0, 0.5, (50 * count, 6))
    found = best_partition(points, np.ones(len(points)), range(2, 8), rng)
    assert found.centres[found.centres.argmax(axis=1).argsort()] == pytest.approx(centres, abs=0.3)


def mean_indices(model, stretches):
    return np.array([model.indices(each.values).mean() for each in stretches])


@pytest.mark.parametrize("effect", [{"pac_per_min": 10}, {"p_duration_ms": 3}])
def test_a_real_effect_is_learnt_and_holds_for_new_subjects(effect):
    found = mean_indices(train(cohort(**effect), Recipe()), cohort(prefix="new", **effect))
    assert found[:8].min() > found[8:].max()


@pytest.mark.parametrize(("effect", "inputs"), [("pac_per_min", 3), ("p_duration_ms", 17)])
def test_inputs_beyond_the_atrial_ones_must_earn_their_place(effect, inputs):
    assert len(train(cohort(**{effect: 10}), Recipe(strength=0.03)).scales) == inputs


def test_the_index_keeps_its_known_directions_even_against_the_data():
    recipe = Recipe(rules=4, strength=0.01, inputs=tuple(PRIORS))
    model = train(cohort(pac_per_min=0.2, lf_hf_ratio=4), recipe)
    for column, prior in enumerate(PRIORS.values()):
        values = np.tile(USUAL_VALUES, (30, 1))
        values[:, column] *= np.geomspace(0.1, 10, 30)
        assert (np.diff(model.indices(values)) * prior.direction >= -1e-9).all()


def test_the_papers_set_up_learns_random_labels_by_heart():
    model = train(cohort(), PAPER)
    assert len(model.rules) == 25
    assert "3,000 epochs" in model.trained_on
    assert mean_indices(model, cohort()) == pytest.approx(np.repeat([1, 0], 8), abs=0.05)


def test_the_same_seed_gives_the_same_model():
    recipe = Recipe(epochs=20, seed=3)
    assert train(cohort(), recipe).as_json() == train(cohort(), recipe).as_json()


@pytest.mark.parametrize(("factor", "used"), [(3, True), (1 / 3, False)])
def test_beat_labels_are_used_only_where_they_help(factor, used):
    labels = [
        replace(stretch(f"l{n}", group, True, mean_nn_ms=change), source="labels")
        for n in range(20)
        for group, change in ((Group.BEFORE_ONSET, factor), (Group.FAR_FROM_ONSET, 1))
    ]
    model = train(cohort(4, mean_nn_ms=1.3) + labels, Recipe(strength=0.001, inputs=tuple(PRIORS)))
    assert ("labels" in model.trained_on) == used


def test_each_subject_is_tested_once_and_each_fold_has_both_kinds():
    folds = list(subject_folds(cohort(10), 5, seed=0))
    assert sorted(name for fold in folds for name in fold) == sorted(s.subject for s in cohort(10))
    assert all(sorted(name[0] for name in fold) == list("nnpp") for fold in folds)


def test_too_few_subjects_are_refused():
    with pytest.raises(AfscreenError, match="one group has 3"):
        train(cohort(3), Recipe())
