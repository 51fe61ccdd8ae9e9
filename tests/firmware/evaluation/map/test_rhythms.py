import numpy as np

from afscreen.evaluation.annotations import Annotations
from afscreen.evaluation.map import rhythms

BEATS_S = np.arange(0, 4 * 3600, 1.0)


def record(**starts_s):
    normal = np.ones(BEATS_S.size, bool)
    return Annotations(BEATS_S, normal, np.array([*starts_s.values()], float), tuple(starts_s))


def test_time_before_the_first_rhythm_label_is_not_known_to_be_free_of_af():
    unlabelled = record(AFIB=3 * 3600)
    assert not list(rhythms.healthy(unlabelled, 1800))
    assert not list(rhythms.far_from_af(unlabelled))
    assert not list(rhythms.before_onsets(unlabelled))

    labelled = record(N=0, AFIB=3 * 3600 + 1)
    assert len(list(rhythms.healthy(labelled, 1800))) == 6
    assert len(list(rhythms.far_from_af(labelled))) == 4
    assert len(list(rhythms.before_onsets(labelled))) == 1


def test_a_record_with_no_rhythm_labels_is_judged_by_its_beats():
    assert len(list(rhythms.healthy(record(), 1800))) == 8
