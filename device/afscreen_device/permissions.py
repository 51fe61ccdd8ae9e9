"""Says what to do about a device file that can't be opened."""

import grp
import os
import stat
from pathlib import Path

_RULES = "run deploy/install.py again, which gives it to the right group"


def access_advice(path: str) -> str:
    """A phrase with the fix, from the group and the mode that the file really has."""
    try:
        status = Path(path).stat()
        group = grp.getgrgid(status.st_gid).gr_name
    except (OSError, KeyError):
        return "check its owner and mode with `ls -l`"
    if status.st_gid == 0 or not status.st_mode & stat.S_IWGRP:
        return f"only its owner may use it, so {_RULES}"
    if status.st_gid in (os.getegid(), *os.getgroups()):
        return f"this user is in its group, {group}, so look for a sandbox that forbids it"
    return f"add this user to the {group} group and log in again, or on the device {_RULES}"
