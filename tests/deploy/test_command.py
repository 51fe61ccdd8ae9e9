"""The `afscreen` wrapper under sudo, with the user nobody in place of the services' user."""

import os
import subprocess
import tempfile
from pathlib import Path

import pytest

import install
from tests.conftest import missing


@pytest.fixture
def folder(tool):
    """Its wrapper runs a program that prints its working folder and each file it is given."""
    tool("runuser")
    if os.geteuid() != 0:
        missing("needs root, to change user")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        script = (install.SOURCE / "deploy/files/afscreen").read_text()
        script = script.replace("-u afscreen", "-u nobody").replace(install.DATA, name)
        (folder / "wrapper").write_text(script.replace(f"{install.CURRENT}/bin", name))
        program = 'pwd; for word; do cat "${word#--*=}" 2>/dev/null || echo "$word"; done'
        (folder / "afscreen").write_text(f"#!/bin/sh\n{program}\n")
        for path in (folder / "files", folder / "home/clone/store"):
            path.mkdir(parents=True)
        (folder / "home/clone/a b.csv").write_text("samples\n")
        for path in (folder, folder / "afscreen"):
            path.chmod(0o755)
        yield folder


def run(folder, *arguments):
    command = ["sh", folder / "wrapper", *arguments]
    return subprocess.check_output(command, cwd=folder / "home/clone", text=True).splitlines()


@pytest.mark.parametrize("home_mode", [0o755, 0o700])
def test_it_leaves_a_folder_that_it_cannot_write_and_still_finds_the_files(folder, home_mode):
    (folder / "home").chmod(home_mode)
    printed = run(folder, "store", "a b.csv", "--in=a b.csv", "new.pdf")
    assert printed == [str(folder / "files"), "store", "samples", "samples", "new.pdf"]


def test_it_stays_in_a_folder_that_it_can_write(folder):
    (folder / "home/clone").chmod(0o777)
    assert run(folder, "a b.csv") == [str(folder / "home/clone"), "samples"]
