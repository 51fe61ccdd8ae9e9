import errno
import os

import pytest

from afscreen_device.errors import DeviceError
from afscreen_device.usb_stick import find_sticks, open_stick
from tests.sticks import Root


@pytest.fixture
def root(tmp_path):
    return Root(tmp_path)


@pytest.mark.parametrize(
    ("point", "automount", "found"),
    [
        ("/media/afscreen/sda1", True, True),
        ("/media/afscreen/sda1", False, True),
        ("/media/nurse/MY STICK", False, True),
        ("/run/media/nurse/STICK", False, True),
        ("/media/other/STICK", False, False),
        ("/boot/firmware", False, False),
    ],
)
def test_sticks_are_the_mounts_of_the_service_or_this_user(
    root, monkeypatch, point, automount, found
):
    monkeypatch.setenv("USER", "nurse")
    folder = root.plug(point, automount=automount)
    assert find_sticks(root.path) == [folder.parent] * found


@pytest.mark.parametrize("automount", [False, True])
def test_a_mount_point_whose_stick_has_gone_is_no_stick(root, automount):
    folder = root.plug(automount=automount)
    root.pull()
    with pytest.raises(DeviceError, match="no USB stick"), open_stick(root.path):
        pass
    assert not folder.exists()


def test_a_file_is_synced_before_and_after_it_is_named_and_then_its_folder(root, monkeypatch):
    folder, synced = root.plug(), []
    with open_stick(root.path) as stick:
        monkeypatch.setattr(os, "fsync", lambda fd: synced.append((os.fstat(fd), stick.has("a"))))
        stick.write("a", b"ECG")
    assert [(status.st_ino, named) for status, named in synced] == [
        ((folder / "a").stat().st_ino, False),
        ((folder / "a").stat().st_ino, True),
        (folder.stat().st_ino, True),
    ]
    assert (folder / "a").read_bytes() == b"ECG"


def test_an_empty_file_is_not_taken_for_an_export(root):
    folder = root.plug()
    with open_stick(root.path) as stick:
        (folder / "a").touch()
        assert not stick.has("a")
        stick.write("a", b"ECG")
        assert stick.has("a")


@pytest.mark.parametrize(
    ("code", "message"),
    [(errno.ENOSPC, "full"), (errno.EROFS, "read-only"), (errno.EIO, "can't be written")],
)
def test_a_failed_write_is_explained_and_leaves_no_part(root, monkeypatch, code, message):
    def fail(_):
        raise OSError(code, os.strerror(code))

    folder = root.plug()
    with pytest.raises(DeviceError, match=message), open_stick(root.path) as stick:  # noqa: PT012
        monkeypatch.setattr(os, "fsync", fail)
        stick.write("a", b"ECG")
    assert not list(folder.iterdir())


@pytest.mark.parametrize("names", [["b"], []], ids=["before a write", "after the last"])
def test_a_pulled_stick_is_never_called_done(root, names):
    folder = root.plug()
    with pytest.raises(DeviceError, match="pulled"), open_stick(root.path) as stick:  # noqa: PT012
        stick.write("a", b"ECG")
        root.pull()
        for name in names:
            stick.write(name, b"ECG")
    assert not list(folder.parent.iterdir())
