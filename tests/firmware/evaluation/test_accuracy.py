"""Floors for the shipped model, on real records that it has never seen."""

from afscreen.analysis.classic import ClassicThresholds
from afscreen.analysis.model import shipped_model
from afscreen.evaluation.folders import read_folder
from afscreen.evaluation.outcomes import Method, unseen
from afscreen.evaluation.report import evaluate_folder


def evaluate(folder, shortest_s=20):
    method = Method("default", shipped_model(), ClassicThresholds(), shortest_s)
    return evaluate_folder(folder, method)[0]


def test_the_model_has_seen_exactly_the_patients_that_are_not_held_out(dataset):
    for name in ("cinc2017", "mitdb", "chapman", "ptbxl", "vfdb"):
        records = read_folder(dataset(name))
        assert unseen(records, shipped_model()) == [each for each in records if each.held_out]


def test_handheld_records(dataset):
    report = evaluate(dataset("cinc2017"))
    found, normal, noisy = report.figures, *map(report.groups.by_rhythm.get, ("sinus", "noise"))
    assert normal.urgent <= 0.003 * normal.windows
    assert noisy.urgent <= 0.1 * noisy.windows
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
    atrial, ventricular = report.groups.extra_beats.values()
    for naming, floor in (atrial, 0.75), (ventricular, 0.9):
        assert naming.named >= floor * naming.with_many
        assert naming.named_wrongly <= 0.05 * naming.with_fewer


def test_resting_ecgs_of_ten_seconds(dataset):
    found = evaluate(dataset("chapman"), shortest_s=8).groups.by_rhythm
    assert found["af"].called_af >= 0.95 * found["af"].windows
    assert found["sinus"].cleared >= 0.96 * found["sinus"].windows
    assert found["flutter"].af_or_flutter >= 0.75 * found["flutter"].windows


def test_ventricular_tachycardia_is_urgent(dataset):
    found = evaluate(dataset("vfdb")).groups.by_rhythm["ventricular_tachycardia"]
    assert found.urgent >= 0.9 * found.windows
