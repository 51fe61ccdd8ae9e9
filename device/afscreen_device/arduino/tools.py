"""Runs outside tools, and keeps what they build."""

import hashlib
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import platformdirs

from afscreen_device.errors import DeviceError

_TIMEOUT_S = 180


def run_tool(command: list[str], fix: str, packages: str) -> None:
    """Run `command`. A failure names `fix`, and a missing tool its Debian `packages`."""
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=_TIMEOUT_S
        )
    except FileNotFoundError:
        raise DeviceError(f"{command[0]} is missing: run `sudo apt install {packages}`.") from None
    except subprocess.TimeoutExpired:
        raise DeviceError(f"{command[0]} did not finish in {_TIMEOUT_S} s: {fix}.") from None
    if done.returncode:
        lines = (done.stderr or done.stdout).strip().splitlines() or ["no message"]
        cause = next((line for line in lines if "error" in line.lower()), lines[-1])
        raise DeviceError(f"{command[0]} failed ({cause.strip()}): {fix}.")


def cached(name: str, inputs: Iterable[bytes], make: Callable[[Path], Path]) -> Path:
    """The file that `make` builds in a scratch folder, kept under the hash of `inputs`.

    It is moved into place whole, so two processes can build at once.
    """
    folder = platformdirs.user_cache_path("afscreen")
    digest = hashlib.sha256(b"\0".join(inputs)).hexdigest()[:16]
    target = folder / f"{digest}-{name}"
    if not target.is_file():
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            make(Path(scratch)).replace(target)
    return target
