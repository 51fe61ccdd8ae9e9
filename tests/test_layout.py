"""What must not be imported at start-up. The layers are import-linter's, in pyproject.toml."""

import subprocess
import sys


def test_the_command_starts_without_heavy_imports():
    code = "import sys, afscreen_cli.main as m; m.build_app(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "onnxruntime", "pygame", "scipy", "wfdb"} & set(loaded)


def test_the_touchscreen_starts_without_the_analysis():
    code = "import sys, afscreen_ui.runtime.shell; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "onnxruntime", "scipy", "wfdb"} & set(loaded)
