import shutil
import subprocess
import sys

import pytest

from afscreen import AfscreenError
from afscreen.analysis.model import load_model
from afscreen.analysis.network import SHIPPED


def test_the_shipped_model_is_under_5_mb_and_holds_no_pickle():
    files = list(SHIPPED.iterdir())
    assert sum(file.stat().st_size for file in files) < 5_000_000
    assert {file.suffix for file in files} == {".json", ".npz", ".onnx"}


def test_a_screen_loads_no_training_library():
    code = (
        "import sys, afscreen; afscreen.screen([0.0] * 7500, 250);"
        "print({'torch', 'sklearn', 'onnx', 'pandas'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert run.stdout == "set()\n"


@pytest.mark.parametrize("name", ["model.json", "beats.onnx", "trace-0.onnx", "trees-0.npz"])
@pytest.mark.parametrize("kept", [0, 100])
def test_a_damaged_model_is_refused(tmp_path, name, kept):
    folder = shutil.copytree(SHIPPED, tmp_path / "model")
    (folder / name).write_bytes((folder / name).read_bytes()[:kept])
    with pytest.raises(AfscreenError, match="holds no usable model"):
        load_model(folder)


def test_a_model_in_another_format_is_refused(tmp_path):
    manifest = (SHIPPED / "model.json").read_text().replace('"format":1', '"format":2')
    (tmp_path / "model.json").write_text(manifest)
    with pytest.raises(AfscreenError, match="format 2"):
        load_model(tmp_path)
