"""A file system's root, with a mount table that tests can plug sticks into."""

import shutil

_BASE = "22 1 179:2 / / rw,noatime shared:1 - ext4 /dev/mmcblk0p2 rw\n"


class Root:
    def __init__(self, path):
        self.path = path
        (path / "dev").mkdir()
        (path / "proc/self").mkdir(parents=True)
        self._table = path / "proc/self/mountinfo"
        self._table.write_text(_BASE)

    def plug(self, point="/media/afscreen/sda1", node="sda1", automount=False):
        """Returns the folder that exports go to."""
        (self.path / point[1:]).mkdir(parents=True, exist_ok=True)
        (self.path / "dev" / node).touch()
        source = "autofs systemd-1" if automount else f"vfat /dev/{node}"
        escaped = point.replace(" ", r"\040")
        with self._table.open("a") as table:
            table.write(f"90 22 8:1 / {escaped} rw,nosuid shared:40 - {source} rw\n")
        return self.path / point[1:] / "afscreen"

    def pull(self, node="sda1"):
        """As with a real one, the mount stays in the table."""
        (self.path / "dev" / node).unlink()
        shutil.rmtree(self.path / "media/afscreen" / node / "afscreen", ignore_errors=True)
