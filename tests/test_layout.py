"""The rules about which package may import which."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

#: Each may import only those after it.
LAYERS = [
    "firmware/afscreen_cli",
    "ui/afscreen_ui",
    "firmware/afscreen",
    "device/afscreen_device",
    "gateware/afscreen_gateware",
]


def imports(folder):
    found = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                found.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                found.update(f"{node.module}.{alias.name}" for alias in node.names)
    assert found
    return found


def within(names, packages):
    return {name for name in names for top in packages if f"{name}.".startswith(f"{top}.")}


@pytest.mark.parametrize("depth", range(1, len(LAYERS)))
def test_imports_run_one_way(depth):
    above = [Path(layer).name for layer in LAYERS[:depth]]
    assert not within(imports(LAYERS[depth]), above)


def test_analysis_imports_no_io():
    used = imports("firmware/afscreen/analysis")
    assert not within(used, ["serial", "socket", "sqlite3", "subprocess", "wfdb", "torch"])
    pure = ["afscreen.analysis", "afscreen.errors", "afscreen.present.wording"]
    assert within(used, ["afscreen"]) == within(used, pure)


def test_the_command_starts_without_heavy_imports():
    code = "import sys, afscreen_cli.main as m; m.build_app(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "onnxruntime", "pygame", "scipy", "wfdb"} & set(loaded)
