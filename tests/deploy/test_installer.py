"""The installer on a scratch root, with systemd's real tools."""

import json
import shutil
import subprocess
import sys

import pytest

import install
from target import InstallError

UNITS = (*install.SERVICES, install.REVIEW)


@pytest.fixture
def quick(monkeypatch):
    """Leaves out pip, which the first test runs for real."""

    def build(target, release):
        target.write(f"{release}/bin/afscreen", "#!/bin/sh\n", 0o755)
        target.write(f"{release}/complete", "", 0o644)

    monkeypatch.setattr(install, "build_release", build)


def run(root, *options):
    install.main(["--root", str(root), *options])


def snapshot(folder):
    return {
        path: (path.lstat().st_mode, path.lstat().st_mtime_ns, path.read_bytes())
        for path in folder.rglob("*")
        if path.is_file() and not path.name.startswith(".")
    }


def enabled(root):
    return {path.name for path in root.glob("etc/systemd/system/multi-user.target.wants/*")}


def test_one_command_gives_a_device_whose_program_works(root):
    subprocess.run([sys.executable, install.__file__, "--root", root], check=True)
    demo = [root / "opt/afscreen/current/bin/afscreen", "demo", "--headless", "--rhythm", "af"]
    assert json.loads(subprocess.check_output([*demo, "--json"], cwd=root))["verdict"] == "af"
    assert enabled(root) == set(install.SERVICES)
    [user] = [line.split(":") for line in (root / "etc/passwd").read_text().splitlines()]
    data = (root / "var/lib/afscreen").stat()
    assert (user[0], data.st_uid, data.st_mode & 0o777) == ("afscreen", int(user[2]), 0o700)
    assert "dtparam=spi=on" in (root / "boot/firmware/config.txt").read_text()
    assert "serial0" not in (root / "boot/firmware/cmdline.txt").read_text()


def test_a_dry_run_names_each_step_and_changes_nothing(root, capfd):
    before = sorted(root.rglob("*")), snapshot(root)
    run(root, "--dry-run", "--wifi-country", "gb")
    assert (sorted(root.rglob("*")), snapshot(root)) == before
    printed = capfd.readouterr().out
    for step in ("apt-get install", "pip install", "config.txt", "do_wifi_country GB", "dry run"):
        assert step in printed


def test_a_second_run_changes_nothing_and_restarts_nothing(root, quick, capfd):
    run(root, "--review")
    before = snapshot(root)
    capfd.readouterr()
    run(root)
    assert snapshot(root) == before
    assert "restart" not in capfd.readouterr().out.lower()
    assert enabled(root) == set(UNITS)
    run(root, "--no-review")
    assert enabled(root) == set(install.SERVICES)


def test_an_upgrade_swaps_the_program_and_leaves_the_data(root, quick, monkeypatch, capfd):
    run(root)
    (root / "var/lib/afscreen/store.sqlite").write_text("patients")
    data = snapshot(root / "var/lib")
    monkeypatch.setattr(install, "release_id", lambda: "newer")
    capfd.readouterr()
    run(root)
    assert (root / "opt/afscreen/current").resolve().name == "newer"
    assert [path.name for path in root.glob("opt/afscreen/releases/*")] == ["newer"]
    assert "try-restart" in capfd.readouterr().out
    assert snapshot(root / "var/lib") == data


def test_a_failed_upgrade_leaves_the_old_release_in_use(root, quick, monkeypatch):
    def fail(*_):
        raise InstallError("no network")

    run(root)
    before = snapshot(root)
    monkeypatch.setattr(install, "release_id", lambda: "newer")
    monkeypatch.setattr(install, "build_release", fail)
    with pytest.raises(SystemExit, match="no network"):
        run(root)
    assert snapshot(root) == before


def test_uninstalling_restores_the_boot_files_and_keeps_only_the_data(root, quick):
    boot = {path: path.read_text() for path in root.glob("boot/firmware/*")}
    run(root, "--review")
    run(root)
    (root / "var/lib/afscreen/store.sqlite").write_text("patients")
    run(root, "--uninstall")
    run(root, "--uninstall")
    assert {path: path.read_text() for path in root.glob("boot/firmware/*")} == boot
    left = {str(path.relative_to(root)) for path in root.rglob("*afscreen*")}
    assert left == {"var/lib/afscreen", "media/afscreen"}
    assert (root / "var/lib/afscreen/store.sqlite").read_text() == "patients"


def test_what_is_not_a_pi_is_refused_untouched(root):
    shutil.rmtree(root / "boot")
    with pytest.raises(SystemExit, match="Raspberry Pi OS"):
        run(root)
    assert snapshot(root) == {}


def analyse(root, *arguments):
    command = ["systemd-analyze", f"--root={root}", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.fixture
def installed(root, quick):
    run(root)
    shutil.copytree("/lib/systemd/system", root / "usr/lib/systemd/system", symlinks=True)
    return root


def test_systemd_accepts_the_units_and_would_catch_a_misspelt_key(installed):
    verify = ("verify", "--recursive-errors=no", "--man=no", *UNITS)
    verdict = analyse(installed, *verify)
    assert (verdict.returncode, verdict.stderr) == (0, "")
    with (installed / "etc/systemd/system/afscreen-.service.d/common.conf").open("a") as file:
        file.write("ProtectHom=yes\n")
    assert "ProtectHom" in analyse(installed, *verify).stderr


@pytest.mark.parametrize("unit", UNITS)
def test_each_unit_is_hardened(installed, unit):
    """On systemd's scale a unit with no hardening is exposed 96 in 100."""
    verdict = analyse(installed, "security", "--offline=true", "--threshold=30", unit)
    assert verdict.returncode == 0, verdict.stdout[-300:] + verdict.stderr


def test_the_choice_of_the_fpgas_tools_is_kept_until_it_is_taken_back(root, quick, capfd):
    def has_tools(*options):
        run(root, *options)
        return (root / "opt/afscreen/current").resolve().name.endswith("-gateware")

    assert not has_tools()
    assert "yosys" not in capfd.readouterr().out
    assert has_tools("--gateware")
    assert "yosys" in capfd.readouterr().out
    assert has_tools()
    assert not has_tools("--no-gateware")


@pytest.mark.parametrize(("debian", "has_ecp5"), [("12.11", False), ("13.1", True)])
def test_only_fpga_tools_that_this_debian_has_are_asked_for(root, capfd, debian, has_ecp5):
    (root / "etc").mkdir(exist_ok=True)
    (root / "etc/debian_version").write_text(f"{debian}\n")
    run(root, "--gateware", "--dry-run")
    said = capfd.readouterr().out
    assert "nextpnr-ice40" in said
    assert ("nextpnr-ecp5" in said, "no tools for the ULX3S" in said) == (has_ecp5, not has_ecp5)
