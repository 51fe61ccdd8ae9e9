"""The Pi's side: its dependencies for aarch64, and the analysis on an emulated one."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import afscreen

ROOT = Path(__file__).parents[2]

#: Pi OS 12 has glibc 2.36, and pip wants each older tag spelt out.
PLATFORMS = ["manylinux2014_aarch64", *(f"manylinux_2_{n}_aarch64" for n in range(17, 37))]

#: It has no wheels, and its one C file compiles in seconds; the installer's test builds it.
BUILT_ON_THE_PI = "spidev"

#: The Pi 4's core, as /proc/cpuinfo describes it.
CORTEX_A72 = """Features\t: fp asimd evtstrm crc32 cpuid
CPU implementer\t: 0x41
CPU architecture: 8
CPU variant\t: 0x0
CPU part\t: 0xd08
CPU revision\t: 3
"""

ANALYSE = """
import json, platform, sys, numpy, afscreen
results = [afscreen.screen(ecg_mv, 300) for ecg_mv in numpy.load(sys.argv[1]).values()]
print(json.dumps([platform.machine(), [(r.verdict, r.heart_rate_bpm) for r in results]]))
"""


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", *arguments], check=True)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """What the Pi installs, as aarch64 wheels at the pinned versions."""
    site = tmp_path_factory.mktemp("site")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    needed = [*project["dependencies"], *extras["hil"], *extras["pi"], *extras["review"]]
    pip(
        *(f"--platform={platform}" for platform in PLATFORMS),
        *("--python-version=3.11", "--only-binary=:all:", "--no-compile", "--target", site),
        *("--constraint", ROOT / "constraints.txt"),
        *(requirement for requirement in needed if not requirement.startswith(BUILT_ON_THE_PI)),
    )
    pip("--no-deps", "--no-build-isolation", "--no-compile", "--target", site, ROOT)
    return site


@pytest.fixture(scope="module")
def debian(tmp_path_factory, tool):
    """Python for arm64, unpacked from this machine's own Debian mirror."""
    folder = tmp_path_factory.mktemp("arm64")
    subprocess.run(
        [
            *(tool("mmdebstrap"), "--quiet", "--variant=extract", "--arch=arm64"),
            *("--include=python3,libstdc++6", "--setup-hook=copy-in /etc/apt/apt.conf.d /etc/apt"),
            *("bookworm", folder, *sources()),
        ],
        check=True,
    )
    # qemu would show the host's own, and ONNX Runtime crashes on an x86 one.
    (folder / "proc").mkdir(exist_ok=True)
    cores = (f"processor\t: {core}\n{CORTEX_A72}\n" for core in range(os.cpu_count()))
    (folder / "proc/cpuinfo").write_text("".join(cores))
    return folder


def sources():
    apt = Path("/etc/apt")
    return [
        path
        for path in (apt / "sources.list", *apt.glob("sources.list.d/debian*"))
        if path.is_file()
    ]


def test_every_dependency_has_an_aarch64_wheel_and_pygame_can_draw_without_a_desktop(site):
    assert list(site.glob("_lgpio*aarch64*.so"))
    [sdl] = site.glob("pygame_ce.libs/libSDL2-2*")
    assert b"KMSDRM" in sdl.read_bytes()


def test_the_verdicts_on_arm64_are_the_same(site, debian, dataset, tool, tmp_path):
    folder = dataset("cinc2017")
    labels = [line.split(",") for line in (folder / "REFERENCE-v3.csv").read_text().split()]
    names = [name for kind in "NAO~" for name in [n for n, label in labels if label == kind][:4]]
    signals = [afscreen.read_recording(folder / name).ecg_mv[:9000] for name in names]
    np.savez(tmp_path / "signals.npz", *signals)
    qemu = [tool("qemu-aarch64-static"), "-cpu", "cortex-a72", "-L", debian]
    printed = subprocess.check_output(
        [*qemu, debian / "usr/bin/python3", "-c", ANALYSE, tmp_path / "signals.npz"],
        env={**os.environ, "PYTHONPATH": str(site)},
    )
    machine, there = json.loads(printed)
    here = [afscreen.screen(ecg_mv, 300) for ecg_mv in signals]
    assert machine == "aarch64"
    assert [verdict for verdict, _ in there] == [result.verdict for result in here]
    assert [bpm for _, bpm in there] == pytest.approx([r.heart_rate_bpm for r in here], abs=0.5)
