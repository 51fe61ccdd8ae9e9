import os

from afscreen_gateware import toolchain


def test_without_yowasp_the_systems_tool_is_run(tmp_path, monkeypatch):
    (tmp_path / "nextpnr-ice40").write_text('#!/bin/sh\necho native "$@"\n')
    (tmp_path / "nextpnr-ice40").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    toolchain.run_fpga_tool("yowasp_absent", "nextpnr_ice40", ["--up5k"], tmp_path)
    assert (tmp_path / "nextpnr_ice40.log").read_text() == "native --up5k\n"
