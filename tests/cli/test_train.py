"""What `afscreen train` does before it needs PyTorch."""

import pytest

from afscreen_cli.commands import train
from afscreen_gateware.common.extras import install_advice
from tests.firmware.evaluation.folders import write_clips


def test_a_missing_extra_is_named(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(train, "find_spec", lambda name: None)
    run = cli("train", tmp_path)
    assert run.code == 1
    assert install_advice("train") in run.err


@pytest.mark.parametrize(
    ("name", "message"),
    [("nowhere", "is not a folder"), (".", "is not labelled"), ("clinic", "8 patients labelled A")],
)
def test_folders_that_cannot_be_learnt_from_are_refused(cli, tmp_path, monkeypatch, name, message):
    monkeypatch.setattr(train, "find_spec", lambda name: True)
    write_clips(tmp_path / "clinic", "ANO")
    run = cli("train", tmp_path / name, "--out", tmp_path / "model")
    assert (run.code, run.err.count("\n")) == (1, 1)
    assert message in run.err
    assert not (tmp_path / "model").exists()
