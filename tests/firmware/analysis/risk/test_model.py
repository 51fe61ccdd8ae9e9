import json
from pathlib import Path

import numpy as np
import pytest

from afscreen.analysis.risk.model import SHIPPED, load_model, shipped_model
from afscreen.analysis.risk.network import FuzzyNetwork
from afscreen.analysis.risk.result import PARAMETERS
from afscreen.errors import AfscreenError
from afscreen.present import risk_wording
from afscreen.present.risk_rules import rules_in_words
from tests.risk import USUAL_VALUES

RNG = np.random.default_rng(0)
NETWORK = FuzzyNetwork(RNG.normal(size=(4, 15)), RNG.uniform(1, 3, (4, 15)), RNG.random(4))


@pytest.mark.parametrize("missing", [[], [3], [10, 11, 12, 13, 14]])
def test_the_index_is_the_papers_weighted_average_over_the_inputs_that_are_there(missing):
    inputs = np.linspace(-2, 2, 15)
    inputs[missing] = np.nan
    firing = np.nanprod(np.exp(-0.5 * ((inputs - NETWORK.centres) / NETWORK.widths) ** 2), axis=1)
    assert NETWORK(inputs[None])[0] == pytest.approx(firing @ NETWORK.outputs / firing.sum())


def test_far_from_every_rule_the_nearest_decides():
    nearest = np.sum(((500 - NETWORK.centres) / NETWORK.widths) ** 2, axis=1).argmin()
    assert NETWORK(np.full((1, 15), 500.0))[0] == pytest.approx(NETWORK.outputs[nearest])


def test_a_drivers_effect_is_what_leaving_it_out_changes():
    parameters = dict(zip(PARAMETERS, USUAL_VALUES, strict=True)) | {"pac_per_min": 6}
    index, drivers = shipped_model().explain(parameters)
    without, others = shipped_model().explain(parameters | {"pac_per_min": None})
    assert drivers["pac_per_min"] == pytest.approx(index - without)
    assert "pac_per_min" not in others


@pytest.mark.parametrize("pac_per_min", [0, 1, 8])
def test_no_parameter_is_a_driver_unless_changing_it_moves_the_index(pac_per_min):
    parameters = dict(zip(PARAMETERS, USUAL_VALUES, strict=True)) | {"pac_per_min": pac_per_min}
    index, drivers = shipped_model().explain(parameters)
    assert drivers
    for name in drivers:
        changed = (parameters | {name: value} for value in (0, 3 * parameters[name] + 3))
        assert max(abs(shipped_model().explain(each)[0] - index) for each in changed) > 0.03


def test_a_model_file_of_the_first_release_gives_the_index_that_it_gave():
    model = load_model(Path(__file__).with_name("first-release.json"))
    parameters = dict(zip(PARAMETERS, USUAL_VALUES, strict=True))
    assert model.format == 1
    assert model.explain(parameters)[0] == pytest.approx(0.4790547)
    assert model.explain(parameters | {"pac_per_min": 6})[0] == pytest.approx(0.8071883)
    assert model.algorithm.startswith("risk-2-")
    assert "Rule 2" in rules_in_words(model)[1]


def test_rules_in_words_give_each_rules_conditions_and_index():
    model = shipped_model()
    paragraphs = rules_in_words(model)
    assert "IF   Early atrial beats: " in paragraphs[0]
    for rule, paragraph in zip(model.rules, paragraphs, strict=False):
        assert paragraph.endswith(f"THEN the index is {rule.index:.2f}")
    assert all(words.label in "".join(paragraphs) for words in risk_wording.PARAMETERS.values())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_model_comes_back_from_its_json(tmp_path, encoding):
    (tmp_path / "m.json").write_text(shipped_model().as_json().decode(), encoding)
    assert load_model(tmp_path / "m.json") == shipped_model()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda model: model.update(format=3), "format 3"),
        (lambda model: model.update(rules=[]), "at least one rule"),
        (lambda model: model["scales"].pop("pac_per_min"), "each input"),
        (lambda model: model["scales"].update(age=model["scales"]["pac_per_min"]), "age is not"),
        (lambda model: model["rules"][0].update(index=1.5), "index"),
        (lambda model: model["rules"][0]["when"]["pac_per_min"].update(width=0), "width"),
        (lambda model: model["scales"]["pac_per_min"].update(mean=float("nan")), "malformed"),
    ],
)
def test_a_damaged_model_is_refused(tmp_path, damage, cause):
    model = json.loads(SHIPPED.read_text())
    damage(model)
    (tmp_path / "m.json").write_text(json.dumps(model))
    with pytest.raises(AfscreenError, match=cause):
        load_model(tmp_path / "m.json")
