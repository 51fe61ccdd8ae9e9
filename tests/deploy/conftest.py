import os

import pytest

from tests.conftest import missing

CONFIG = "dtparam=audio=on\n\n[cm4]\notg_mode=1\n"
CMDLINE = "console=serial0,115200 console=tty1 root=PARTUUID=4e639091-02 rootwait\n"


@pytest.fixture
def root(tmp_path, tool):
    """A scratch folder that looks enough like a new Pi OS Lite card."""
    tool("systemd-sysusers")
    if os.geteuid() != 0:
        missing("needs root, to own files as the service's user")
    root = tmp_path / "root"
    for folder in ("boot/firmware", "etc"):
        (root / folder).mkdir(parents=True)
    (root / "boot/firmware/config.txt").write_text(CONFIG)
    (root / "boot/firmware/cmdline.txt").write_text(CMDLINE)
    return root
