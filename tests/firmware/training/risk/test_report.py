from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from afscreen.analysis.risk.model import shipped_model
from afscreen.errors import AfscreenError
from afscreen.evaluation.risk.ranking import mean_of_pairs, wins
from afscreen.training.risk import report
from afscreen.training.risk.fitting import PAPER, Recipe, train
from afscreen.training.risk.stretch import Group
from tests.risk import cohort, stretch

QUICK_PAPER = replace(PAPER, epochs=150)


@pytest.fixture(autouse=True)
def _quick_paper(monkeypatch):
    monkeypatch.setattr(report, "PAPER", QUICK_PAPER)


def test_auc_matches_scikit_learn_and_copies_of_a_subject_do_not_narrow_it():
    positive = np.arange(40) < 15
    scores = (np.random.default_rng(0).normal(size=40) + positive).round(1)
    subjects = [f"s{n}" for n in range(40)]
    once = mean_of_pairs(wins(scores[None], positive), subjects, positive)
    thrice = np.tile(positive, 3)
    copied = mean_of_pairs(wins(np.tile(scores, 3)[None], thrice), subjects * 3, thrice)
    assert once.low < once.value == pytest.approx(roc_auc_score(positive, scores))
    assert (copied.low, copied.high) == pytest.approx((once.low, once.high))


def test_a_stretch_with_no_index_counts_as_a_tie():
    assert wins(np.array([[0.9, np.nan, 0.1]]), np.array([True, True, False])).mean() == 0.75


def test_random_labels_score_by_chance_though_the_papers_protocol_is_perfect():
    found = report.evaluate(cohort(15), shipped_model(), QUICK_PAPER, repeats=2)
    assert found.cross_validated
    assert found.against_no_af.index.low < 0.5 < found.against_no_af.index.high
    assert found.paper_protocol.on_training_windows.accuracy > 0.98
    assert found.paper_protocol.on_unseen_subjects.accuracy < 0.7


def test_no_stretch_of_a_tested_subject_reaches_its_model():
    stretches = cohort(6) + [stretch(f"p{n}", Group.FAR_FROM_ONSET) for n in range(6)]
    stretches += [replace(s, fingerprint=f"again {s.subject}") for s in stretches[6:12]]
    judges = report._cross_validated(stretches, (), Recipe(epochs=2))
    assert all(s.fingerprint not in judges[s.subject].seen for s in stretches)
    assert all(len(model.seen) > 10 for model in judges.values())


def test_a_model_is_fitted_again_only_for_stretches_that_it_has_seen(monkeypatch):
    model = train(cohort(pac_per_min=10), Recipe())
    monkeypatch.setattr(report, "train", lambda *_: model)
    unseen = [*cohort(prefix="new", pac_per_min=10), stretch("newp0", Group.FAR_FROM_ONSET)]
    found = report.evaluate(unseen, model, Recipe())
    assert (found.cross_validated, found.paper_protocol) == (False, None)
    assert found.against_no_af.index.value == found.against_no_af.pac_rate.value == 1
    assert found.against_no_af.gain_on_premature_rate.low > 0
    assert found.against_far_from_onset.negatives == 1
    assert [(t.from_min, t.onsets, t.calls.accuracy) for t in found.by_lead_time] == [
        (0, 8, 1),
        (5, 8, 1),
    ]
    assert report.evaluate(cohort(pac_per_min=10), model, Recipe(), repeats=1).cross_validated


def test_one_group_alone_is_refused():
    with pytest.raises(AfscreenError, match="one group has 0"):
        report.evaluate(cohort()[:8], shipped_model(), Recipe())
