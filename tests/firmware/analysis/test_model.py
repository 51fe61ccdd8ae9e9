import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from afscreen import AfscreenError, Finding, screen
from afscreen.analysis.model import FORMAT, load_model
from afscreen.analysis.network import SHIPPED
from tests.firmware.analysis.waves import af_ecg, sinus_ecg

FIRST_RELEASE = Path(__file__).parents[2] / "released" / "e1d5761" / "screen-model"


def test_the_shipped_model_is_under_8_mb_and_holds_no_pickle():
    files = list(SHIPPED.iterdir())
    assert sum(file.stat().st_size for file in files) < 8_000_000
    assert {file.suffix for file in files} == {".json", ".npz", ".onnx"}


def test_a_screen_loads_no_training_library():
    code = (
        "import sys, afscreen; afscreen.screen([0.0] * 7500, 250);"
        "print({'torch', 'sklearn', 'onnx', 'pandas'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert run.stdout == "set()\n"


@pytest.mark.parametrize(
    "name", ["model.json", "beats.onnx", "trees-0.npz", "typer-3.onnx", "qrs.onnx"]
)
@pytest.mark.parametrize("kept", [0, 100])
def test_a_damaged_model_is_refused(tmp_path, name, kept):
    folder = shutil.copytree(SHIPPED, tmp_path / "model")
    (folder / name).write_bytes((folder / name).read_bytes()[:kept])
    with pytest.raises(AfscreenError, match="holds no usable model"):
        load_model(folder)


def test_a_model_in_another_format_is_refused(tmp_path):
    manifest = (SHIPPED / "model.json").read_text().replace(f'"format":{FORMAT}', '"format":99')
    (tmp_path / "model.json").write_text(manifest)
    with pytest.raises(AfscreenError, match="format 99"):
        load_model(tmp_path)


@pytest.mark.parametrize(
    ("samples", "verdict", "probabilities"),
    [
        (af_ecg(), "af", [0.971147, 0.003412, 0.024917, 0.000523]),
        (sinus_ecg(), "sinus", [0.000412, 0.92136, 0.075634, 0.002594]),
        (sinus_ecg(120), "other", [0.003245, 0.037616, 0.958538, 0.000601]),
        (af_ecg(seconds=10), "inconclusive", [0.976927, 0.005429, 0.016906, 0.000739]),
    ],
)
def test_a_model_of_the_first_release_answers_as_that_release_did(samples, verdict, probabilities):
    result = screen(samples, 250, model=load_model(FIRST_RELEASE))
    assert result.verdict == verdict
    assert list(result.probabilities.values()) == pytest.approx(probabilities, abs=1e-4)


def test_a_model_of_the_first_release_gets_findings_too():
    result = screen(sinus_ecg(185), 250, model=load_model(FIRST_RELEASE))
    assert (result.findings, result.urgent) == ((Finding.VERY_FAST,), True)
