"""The advice for adding an optional part works however afscreen was installed."""

import json
from types import SimpleNamespace

import pytest

from afscreen_gateware.common import extras


def advice(monkeypatch, origin):
    installed = SimpleNamespace(read_text=lambda _: origin and json.dumps(origin))
    monkeypatch.setattr(extras, "distribution", lambda _: installed)
    return extras.install_advice("hil")


@pytest.mark.parametrize(("editable", "flag"), [(True, "-e "), (False, "")])
def test_from_a_clone_it_names_the_folder(monkeypatch, tmp_path, editable, flag):
    (clone := tmp_path / "my clone").mkdir()
    origin = {"url": clone.as_uri(), "dir_info": {"editable": editable}}
    assert advice(monkeypatch, origin).endswith(f"-m pip install {flag}'{clone}[hil]'`")


def test_from_git_it_names_the_same_commit(monkeypatch):
    origin = {"url": "https://example.org/a.git", "vcs_info": {"vcs": "git", "commit_id": "abc"}}
    assert "'afscreen[hil] @ git+https://example.org/a.git@abc'" in advice(monkeypatch, origin)


@pytest.mark.parametrize("origin", [None, {"url": "file:///gone/afscreen.whl"}])
def test_otherwise_it_asks_for_a_clone(monkeypatch, origin):
    words = advice(monkeypatch, origin)
    assert words.startswith("in a clone")
    assert words.endswith("'.[hil]'`")
