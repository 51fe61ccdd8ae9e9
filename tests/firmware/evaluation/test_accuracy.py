"""Floors for the shipped model, on real records that it has never seen."""

from afscreen.analysis.classic import ClassicThresholds
from afscreen.analysis.model import shipped_model
from afscreen.evaluation.folders import read_folder
from afscreen.evaluation.outcomes import Method, unseen
from afscreen.evaluation.report import evaluate_folder


def evaluate(folder):
    return evaluate_folder(folder, Method("default", shipped_model(), ClassicThresholds()))[0]


def test_the_model_has_seen_exactly_the_patients_that_are_not_held_out(dataset):
    for name in ("cinc2017", "mitdb"):
        records = read_folder(dataset(name))
        assert unseen(records, shipped_model()) == [each for each in records if each.held_out]


def test_handheld_records(dataset):
    found = evaluate(dataset("cinc2017")).figures
    assert found.f1_af.value >= 0.85
    assert found.f1_mean.value >= 0.83
    assert found.sensitivity.value >= 0.95
    assert found.specificity_normal.value >= 0.985
    assert found.specificity_other.value >= 0.85
    assert found.withheld_normal.value <= 0.06
    assert found.withheld_af.value <= 0.12


def test_holter_records(dataset):
    report = evaluate(dataset("mitdb"))
    assert report.figures.sensitivity.value >= 0.93
    assert report.figures.specificity.value >= 0.95
    assert report.figures.withheld_all.value <= 0.15
    assert report.beats_gross.f1 >= 0.997
