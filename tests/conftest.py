"""Fixtures for every test: a private home, the data sets, outside tools and the command."""

import json
import os
import shutil
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

from afscreen.datasets.folders import used_part
from afscreen_cli.main import main

pytest_plugins = ["tests.mariadb"]

os.environ["SDL_VIDEODRIVER"] = "dummy"
os.environ["SDL_AUDIODRIVER"] = "dummy"

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=50)
settings.load_profile("seeded")


def missing(what):
    if os.environ.get("CI"):
        pytest.fail(what)
    pytest.skip(what)


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """The folder for this test's settings, store and socket."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("AFSCREEN_HOME", str(folder))
    monkeypatch.delenv("AFSCREEN_MYSQL_URL", raising=False)
    return folder


@pytest.fixture(scope="session")
def dataset(tmp_path_factory):
    """`dataset("mitdb")` is that folder under AFSCREEN_DATA, less any record that is not listed."""
    scratch = tmp_path_factory.mktemp("data")

    @cache
    def find(name):
        root = os.environ.get("AFSCREEN_DATA")
        if not root or not (Path(root) / name).is_dir():
            missing(f"needs the {name} folder under AFSCREEN_DATA: see docs/data.md")
        return used_part(Path(root) / name, scratch)

    return find


@pytest.fixture(scope="session")
def tool():
    """`tool("avrdude")` is the path of that program."""

    def find(name):
        search = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
        return shutil.which(name, path=search) or missing(f"needs {name}: run make test")

    return find


@dataclass(frozen=True)
class Run:
    code: int
    out: str
    err: str

    @property
    def objects(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def cli(capfd):
    """`cli("screen", path, "--json")` runs the command in this process."""

    def run(*args):
        capfd.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(arg) for arg in args])
        return Run(ended.value.code or 0, *capfd.readouterr())

    return run
