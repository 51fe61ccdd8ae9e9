"""Checks of what dates the records, keeps them and takes them in."""

import os
import shutil
from pathlib import Path

from afscreen.daemon.system import MIN_FREE_MB
from afscreen.doctor.check import NotUsedError
from afscreen.errors import AfscreenError
from afscreen.mysql import configured_address, connect
from afscreen.settings import Settings
from afscreen.store import Store
from afscreen.system import clock
from afscreen.system.paths import Home


def check_clock(root: Path) -> str:
    if not clock.clock_is_trusted(root):
        raise AfscreenError(
            "It has not been set since the Pi started, so times are flagged. "
            "Join Wi-Fi, and check `timedatectl`."
        )
    return f"{clock.now().utc:%Y-%m-%d %H:%M} UTC"


def check_disk(home: Home) -> str:
    folder = next(f for f in (home.folder, *home.folder.parents) if f.exists())
    free_mb = shutil.disk_usage(folder).free >> 20
    if not os.access(folder, os.W_OK):
        raise AfscreenError(f"{folder} can't be written. Check its owner, or replace the card.")
    if free_mb < MIN_FREE_MB:
        raise AfscreenError(f"Only {free_mb} MB is free. Upload what waits, or free some space.")
    return f"{free_mb:,} MB free"


def check_store(home: Home) -> str:
    if not home.store.exists():
        return "none yet; the daemon makes it"
    with Store(home.store) as store:
        store.check()
        return f"sound; device {store.device_id}"


def check_database(settings: Settings) -> str:
    if (address := configured_address(settings.upload)) is None:
        raise NotUsedError("To upload, set `url` under [upload].")
    with connect(address):
        return f"logged in to {address}"
