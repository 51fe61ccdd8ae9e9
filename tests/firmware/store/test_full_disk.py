"""A disk with no free byte: a real one, small, in a mount namespace of the test's own."""

import errno
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from afscreen.mysql import Address
from afscreen.store import StoreError, prune
from afscreen.store.salvage import open_or_salvage
from afscreen.store.screens import list_screens
from afscreen.upload.service import UploadService
from tests.firmware.upload.stock import add_screens, count_screens, upload


def fill(folder):
    with (folder / "filler").open("ab", buffering=0) as filler, pytest.raises(OSError) as full:  # noqa: PT011, PT012
        while True:
            filler.write(bytes(4096))
    assert (full.value.errno, shutil.disk_usage(folder).free) == (errno.ENOSPC, 0)


def starts_and_prunes(path, server):
    prune.PRUNE_BELOW_BYTES = 1_500_000
    with open_or_salvage(path) as store:
        add_screens(store, 150)
        upload(store, server)
        add_screens(store, 5)
    fill(path.parent)
    with open_or_salvage(path) as store:
        fill(path.parent)
        UploadService(store, server).turn()
        assert 5 <= list_screens(store).total < 125
        assert count_screens(server) == 155
        add_screens(store, 30)  # More than the disk itself has room for.


def opens_with_its_reserve_gone(path, _):
    with open_or_salvage(path) as store:
        add_screens(store, 2)
    path.with_suffix(".sqlite.reserve").unlink()
    fill(path.parent)
    with open_or_salvage(path) as store, open_or_salvage(path) as uploaders:
        assert list_screens(uploaders).total == 2
        with pytest.raises(StoreError, match="is full"):
            add_screens(store, 1)
        (path.parent / "filler").unlink()
        add_screens(store, 1)
        assert list_screens(uploaders).total == 3


def test_with_no_free_byte(tool, tmp_path, database):
    script = 'mount -t tmpfs -o size=12m none "$1" && exec "$2" -m "$3" "$1" "$4"'
    arguments = [tmp_path, sys.executable, "tests.firmware.store.test_full_disk"]
    command = [tool("unshare"), "-rm", "sh", "-c", script, "sh", *arguments, database.secret_url()]
    subprocess.run(command, check=True, cwd=Path(__file__).parents[3])


if __name__ == "__main__":
    for story in (starts_and_prunes, opens_with_its_reserve_gone):
        story(
            store_path := Path(sys.argv[1], story.__name__, "store.sqlite"),
            Address.parse(sys.argv[2]),
        )
        shutil.rmtree(store_path.parent)
