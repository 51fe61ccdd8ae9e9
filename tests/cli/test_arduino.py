from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _toolchain(tool):
    tool("arduino-builder")


def test_build_writes_an_intel_hex_file(cli, tmp_path):
    [built] = cli("arduino", "build", "--out", tmp_path, "--json").objects
    assert Path(built["hex"]).read_text().split()[-1] == ":00000001FF"


def test_without_the_toolchain_it_names_the_packages(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    run = cli("arduino", "build")
    assert run.code == 1
    assert "apt install arduino-builder" in run.err


def test_flash_with_no_board_names_the_part(cli, tmp_path):
    run = cli("arduino", "flash", "--port", tmp_path / "absent")
    assert run.code == 1
    assert "No ECG sensor at" in run.err
