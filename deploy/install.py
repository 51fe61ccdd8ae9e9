#!/usr/bin/env python3
"""Turn 64-bit Raspberry Pi OS Lite into the device, upgrade it, or undo that.

It needs only the standard library, can be run again at any time, and never touches the data.
"""

import argparse
import hashlib
import os
import re
import shutil
import sys
from pathlib import Path

import boot_files
from target import InstallError, Target

SOURCE = Path(__file__).resolve().parents[1]
RELEASES = "/opt/afscreen/releases"
CURRENT = "/opt/afscreen/current"
DATA = "/var/lib/afscreen"

PACKAGES = (
    *("python3-venv", "python3-dev", "gcc", "libc6-dev", "swig"),  # spidev and lgpio compile.
    *("libdrm2", "libegl1", "libgbm1", "libgl1-mesa-dri", "libgles2"),  # SDL on KMS/DRM
    *("network-manager", "polkitd", "sqlite3", "libusb-1.0-0"),
    *("arduino-builder", "arduino-core-avr", "avr-libc", "avrdude", "gcc-avr", "openfpgaloader"),
)
#: For --gateware. The YoWASP tools of the `gateware` extra need 1.8 GB to start for the first time.
GATEWARE_PACKAGES = ("yosys", "nextpnr-ice40", "fpga-icestorm")
_ULX3S_PACKAGES = ("nextpnr-ecp5", "fpga-trellis")
_GATEWARE_LIBRARIES = ("litex", "litex-boards", "migen")

DAEMON = "afscreen-daemon.service"
UI = "afscreen-ui.service"
SERVICES = (DAEMON, UI)
REVIEW = "afscreen-review.service"

#: Where each file of the checkout goes.
FILES = {
    "deploy/files/afscreen": "/usr/local/bin/afscreen",
    "deploy/files/polkit.rules": "/etc/polkit-1/rules.d/60-afscreen.rules",
    "deploy/files/sysusers.conf": "/etc/sysusers.d/afscreen.conf",
    "deploy/files/tmpfiles.conf": "/etc/tmpfiles.d/afscreen.conf",
    "deploy/files/udev.rules": "/etc/udev/rules.d/99-afscreen.rules",
    **{
        f"systemd/{name}": f"/etc/systemd/system/{name}"
        for name in (*SERVICES, REVIEW, "afscreen-.service.d/common.conf")
    },
}

_RELEASE_INPUTS = ("arduino", "device", "firmware", "gateware", "ui")
#: Ends the name of a release that has the FPGA's tools.
_WITH_GATEWARE = "-gateware"


def install(
    target: Target, review: bool | None, wifi_country: str | None, gateware: bool | None = None
) -> None:
    """None for `review` or `gateware` keeps the choice of the last run."""
    boot_files.check(target)
    if gateware is None:
        gateware = target.path(CURRENT).resolve().name.endswith(_WITH_GATEWARE)
    install_packages(target, PACKAGES + (gateware_packages(target) if gateware else ()))
    # The new release is whole and has started once before anything in use is changed.
    release = f"{RELEASES}/{release_id()}{_WITH_GATEWARE if gateware else ''}"
    if not target.path(f"{release}/complete").exists():
        build_release(target, release)
        target.run_live("sync")  # Or a power cut could leave the link pointing at empty files.
    for source, destination in FILES.items():
        content = (SOURCE / source).read_text(encoding="utf-8")
        target.write(destination, content, 0o755 if content.startswith("#!") else 0o644)
    target.link(CURRENT, f"releases/{Path(release).name}")
    needs_restart = target.changed

    target.run_rooted("systemd-sysusers", "afscreen.conf")
    target.run_rooted("systemd-tmpfiles", "--create", "afscreen.conf")
    target.run_rooted("systemctl", "enable", *SERVICES)
    if review is not None:
        target.run_rooted("systemctl", "enable" if review else "disable", REVIEW)
        target.run_live("systemctl", "start" if review else "stop", REVIEW)
    if wifi_country:
        target.run_live("raspi-config", "nonint", "do_wifi_country", wifi_country)
    target.run_live("systemctl", "daemon-reload")
    if needs_restart:
        target.run_live("udevadm", "control", "--reload")
        target.run_live("udevadm", "trigger")
        target.run_live("systemctl", "try-restart", DAEMON, REVIEW)
        # With no panel plugged in it never gets ready, which must not fail an upgrade.
        target.run_live("systemctl", "try-restart", "--no-block", UI)
    for old in target.path(RELEASES).glob("*"):
        if old.name != Path(release).name:
            target.remove(f"{RELEASES}/{old.name}")
    if boot_files.enable_buses(target):
        print("Installed. Restart the Pi, then run `sudo afscreen doctor`.")
    else:
        target.run_live("systemctl", "start", "--no-block", *SERVICES)
        print("Up to date. `sudo afscreen doctor` checks every part.")


def gateware_packages(target: Target) -> tuple[str, ...]:
    version = target.path("/etc/debian_version")
    if version.exists() and version.read_text().startswith("12."):
        print("Debian 12 has no tools for the ULX3S: only the iCEBreaker's bitstream builds here.")
        return GATEWARE_PACKAGES
    return GATEWARE_PACKAGES + _ULX3S_PACKAGES


def install_packages(target: Target, packages: tuple[str, ...] = PACKAGES) -> None:
    if missing := target.missing_packages(packages):
        target.run_live("apt-get", "update")
        target.run_live("apt-get", "install", "--yes", "--no-install-recommends", *missing)


def uninstall(target: Target) -> None:
    units = [name for name in (*SERVICES, REVIEW) if target.path(FILES[f"systemd/{name}"]).exists()]
    if units:
        target.run_live("systemctl", "stop", *units)
        target.run_rooted("systemctl", "disable", *units)
    folders = ("/etc/systemd/system/afscreen-.service.d", "/opt/afscreen", "/var/cache/afscreen")
    for path in (*FILES.values(), *folders):
        target.remove(path)
    boot_files.restore(target)
    target.run_live("systemctl", "daemon-reload")
    print(f"Removed. The patients' data in {DATA}, and the user that owns it, are kept.")


def release_id() -> str:
    """A digest of all that goes into a release, the Python that it is built for included."""
    files = [SOURCE / "pyproject.toml", SOURCE / "constraints.txt"]
    files += [path for folder in _RELEASE_INPUTS for path in sorted((SOURCE / folder).rglob("*"))]
    digest = hashlib.sha256(repr(sys.version_info[:2]).encode())
    for path in files:
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(bytes(path.relative_to(SOURCE)) + b"\0" + path.read_bytes())
    return digest.hexdigest()[:12]


def build_release(target: Target, release: str) -> None:
    folder = target.path(release)
    pip = (str(folder / "bin/pip"), "install", "--quiet", "--disable-pip-version-check")
    pinned = ("--constraint", str(SOURCE / "constraints.txt"))
    libraries = _GATEWARE_LIBRARIES if release.endswith(_WITH_GATEWARE) else ()
    try:
        target.run(sys.executable, "-m", "venv", "--clear", str(folder))
        # lgpio has no wheel from Python 3.13 on. PYPI=1 builds it with its own copy of liblgpio.
        target.run("env", "PYPI=1", *pip, *pinned, f"{SOURCE}[hil,pi,review]", *libraries)
        target.run(str(folder / "bin/afscreen"), "--version")
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    target.write(f"{release}/complete", "", 0o644)


def _country(text: str) -> str:
    if not re.fullmatch("[A-Za-z]{2}", text):
        raise argparse.ArgumentTypeError("give a country's two letters, such as GB")
    return text.upper()


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--dry-run", action="store_true", help="print each step, and change nothing")
    add("--uninstall", action="store_true", help="remove all but the data")
    add("--review", action=argparse.BooleanOptionalAction, help="run the review page here too")
    add(
        "--gateware",
        action=argparse.BooleanOptionalAction,
        help="add the FPGA's tools, so that `sudo afscreen gateware flash` builds here",
    )
    add("--wifi-country", type=_country, metavar="XX", help="turn Wi-Fi on, for this country")
    add("--root", type=Path, default=Path("/"), help="try it on a scratch folder")
    options = parser.parse_args(arguments)
    target = Target(options.root.resolve(), options.dry_run)
    usual_umask = os.umask(0o022)  # The services' user must be able to read what root installs.
    try:
        if os.geteuid() != 0 and not options.dry_run:
            raise InstallError("Run this with sudo.")
        if options.uninstall:
            uninstall(target)
        else:
            install(target, options.review, options.wifi_country, options.gateware)
        if options.dry_run:
            print("That was a dry run: nothing was changed.")
    except (InstallError, OSError) as error:
        sys.exit(f"install: {error}")
    finally:
        os.umask(usual_umask)


if __name__ == "__main__":
    main()
