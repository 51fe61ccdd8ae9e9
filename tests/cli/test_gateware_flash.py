"""`afscreen gateware flash`, with scripts for the programmers and the twin on the SPI port."""

import sys

import msgspec
import pytest

from afscreen_device.fpga import programming
from afscreen_gateware import bitstream, toolchain
from afscreen_gateware import registers as reg
from afscreen_gateware.bitstream import TARGETS, Board, Report
from tests.device.fpga.wires import fake_spidev


class Desk:
    def __init__(self, folder, port):
        self.folder = folder
        self.port = port
        self.builds = []

    def install(self, name, then="exit 0"):
        script = self.folder / name
        script.write_text(f'#!/bin/sh\necho "{name} $*" >> "{self.folder}/ran"\n{then}\n')
        script.chmod(0o755)

    @property
    def ran(self):
        return (self.folder / "ran").read_text().replace(f"{self.folder}/", "").splitlines()

    def build(self, board, out, build_id=None):
        name = TARGETS[board].bitstream
        report = Report(board, name, build_id or toolchain.build_id(), 1, 2, 3, 4, 12.0, 20.0)
        (out / name).write_bytes(b"bits")
        (out / "report.json").write_bytes(msgspec.json.encode(report))
        self.builds.append(board)
        return report


@pytest.fixture
def desk(tmp_path, monkeypatch):
    module, port = fake_spidev(toolchain.build_id())
    desk = Desk(tmp_path, port)
    monkeypatch.setitem(sys.modules, "spidev", module)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(bitstream, "build", desk.build)
    monkeypatch.setattr(programming, "LOAD_CHECK_S", 0)
    return desk


@pytest.fixture
def flash(cli, desk):
    return lambda *options: cli("gateware", "flash", "--out", desk.folder, *options)


@pytest.mark.parametrize(
    ("tools", "board", "command"),
    [
        (
            ["iceprog", "openFPGALoader"],
            "icebreaker",
            "openFPGALoader -b ice40_generic afscreen-icebreaker.bin",
        ),
        (["iceprog"], "icebreaker", "iceprog afscreen-icebreaker.bin"),
        (["openFPGALoader"], "ulx3s", "openFPGALoader -b ulx3s -f afscreen-ulx3s.bit"),
    ],
)
def test_it_programs_the_board_and_reads_the_build_id_back(desk, flash, tools, board, command):
    for tool in tools:
        desk.install(tool)
    [result] = flash("--board", board, "--json").objects
    assert result == {"board": board, "build_id": toolchain.build_id(), "verified": True}
    assert desk.ran == [command]


@pytest.mark.parametrize(
    ("board", "build_id", "builds"),
    [(Board.ICEBREAKER, None, 0), (Board.ICEBREAKER, 1, 1), (Board.ULX3S, None, 1)],
)
def test_only_a_build_of_this_source_for_this_board_is_reused(desk, flash, board, build_id, builds):
    desk.install("iceprog")
    desk.build(board, desk.folder, build_id)
    assert flash().code == 0
    assert desk.builds[1:] == [Board.ICEBREAKER] * builds


def test_a_missing_programmer_is_found_out_before_the_build(desk, flash):
    run = flash()
    assert (run.code, desk.builds) == (1, [])
    assert "apt install openfpgaloader" in run.err


def test_a_programmer_that_fails_is_quoted(desk, flash):
    desk.install("iceprog", then="echo 'Cannot find the FTDI device' >&2; exit 2")
    run = flash()
    assert run.code == 1
    assert "Cannot find the FTDI device" in run.err


def test_an_fpga_that_runs_another_build_fails_the_command(desk, flash):
    desk.install("iceprog")
    desk.port.twin._values[reg.BUILD_ID] = 0xBAD
    run = flash()
    assert (run.code, run.out) == (1, "")
    assert "runs build 00000bad" in run.err


def test_with_no_spi_port_it_fails_unless_told_not_to_verify(desk, flash):
    desk.install("iceprog")
    desk.port.error = FileNotFoundError()
    run = flash()
    assert run.code == 1
    assert "was written, but could not be confirmed" in run.err
    assert "without reading it back" in flash("--no-verify").out
