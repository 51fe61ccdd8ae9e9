"""The distribution works away from the checkout."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    return subprocess.check_output([str(word) for word in command], text=True, **options)


@pytest.fixture(params=["wheel", "git URL"])
def source(request, tmp_path, tool):
    if request.param == "git URL":
        tool("git")
        return f"git+{ROOT.as_uri()}"
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", ROOT)
    return next((tmp_path / "dist").glob("*.whl"))


def test_the_installed_command_runs_the_demo_and_builds_the_sketch(source, tmp_path, tool):
    tool("arduino-builder")
    site = tmp_path / "site"
    pip = (sys.executable, "-m", "pip", "install", "--quiet")
    run(*pip, "--no-deps", "--no-build-isolation", "--target", site, source)
    away = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    where = run(sys.executable, "-c", "import afscreen; print(afscreen.__file__)", **away)
    assert Path(where).is_relative_to(site)

    afscreen = site / "bin/afscreen"
    printed = run(afscreen, "demo", "--headless", "--rhythm", "af", "--json", **away)
    assert json.loads(printed)["verdict"] == "af"
    run(afscreen, "arduino", "build", "--out", tmp_path / "sketch", **away)
    assert list((tmp_path / "sketch").glob("*.hex"))
