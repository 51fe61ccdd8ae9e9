"""The system being installed on. Every change goes through here, so a dry run makes none."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path


class InstallError(Exception):
    """One line, with the cause and the fix."""


class Target:
    def __init__(self, root: Path, dry_run: bool) -> None:
        self.root = root
        self.is_live = root == Path("/")
        self.changed = False  # Whether any file has been.
        self._dry_run = dry_run

    def path(self, absolute: str) -> Path:
        return self.root / absolute.lstrip("/")

    def write(self, absolute: str, content: str, mode: int | None = None) -> bool:
        """Replace a file whole, if it differs. Returns whether it did."""
        path = self.path(absolute)
        if path.is_file() and path.read_bytes() == content.encode():
            return False
        if self._change(f"write {absolute}"):
            path.parent.mkdir(parents=True, exist_ok=True)
            scratch = path.with_name(f".{path.name}.new")
            with scratch.open("wb") as file:
                file.write(content.encode())
                file.flush()
                os.fsync(file.fileno())
            if mode is not None:  # The boot partition has no modes.
                scratch.chmod(mode)
            scratch.replace(path)
        return True

    def link(self, absolute: str, to: str) -> None:
        path = self.path(absolute)
        if not (path.is_symlink() and path.readlink() == Path(to)) and self._change(
            f"link {absolute} to {to}"
        ):
            scratch = path.with_name(f".{path.name}.new")
            scratch.unlink(missing_ok=True)
            scratch.symlink_to(to)
            scratch.replace(path)

    def remove(self, absolute: str) -> None:
        path = self.path(absolute)
        if os.path.lexists(path) and self._change(f"remove {absolute}"):
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink()

    def run(self, *command: str) -> None:
        print(f"run {shlex.join(command)}", flush=True)
        environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        if not self._dry_run and subprocess.run(command, env=environment).returncode:
            raise InstallError(f"`{shlex.join(command)}` failed. Mend that, and run this again.")

    def run_rooted(self, program: str, *arguments: str) -> None:
        """Run one of systemd's tools, which can work on another root."""
        self.run(program, *([] if self.is_live else [f"--root={self.root}"]), *arguments)

    def run_live(self, *command: str) -> None:
        """Run a command that acts on the running system. A scratch root has none."""
        if self.is_live:
            self.run(*command)
        else:
            print(f"skip {shlex.join(command)}")

    def missing_packages(self, wanted: Iterable[str]) -> list[str]:
        query = ["dpkg-query", f"--admindir={self.path('/var/lib/dpkg')}", "--show"]
        query.append("--showformat=${Package} ${db:Status-Status}\n")
        listed = subprocess.run(query, capture_output=True, text=True).stdout.splitlines()
        return [package for package in wanted if f"{package} installed" not in listed]

    def _change(self, what: str) -> bool:
        print(what, flush=True)
        self.changed = True
        return not self._dry_run
