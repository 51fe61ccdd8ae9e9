"""Fetching a set from PhysioNet, or from a mirror with the same layout."""

import re
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from afscreen.datasets.catalogue import DataSet
from afscreen.datasets.download import download
from afscreen.datasets.folders import write_table
from afscreen.errors import AfscreenError

PHYSIONET = "https://physionet.org/files"
SUMS_FILE = "SHA256SUMS.txt"
#: Beside the sets: archives, whole tables and the publishers' sums. It can be deleted.
DOWNLOADS = ".downloads"
# Enough to hide the wait for each small file, and few enough to be polite.
CONNECTIONS = 4
_SUM_LINE = re.compile(r"^([0-9a-f]{64}) [ *]?(?:\./)?(.+?)\r?$", re.MULTILINE)

#: Told how many files are done, and how many there are.
OnProgress = Callable[[int, int], None]


def fetch(
    data_set: DataSet,
    root: Path,
    full: bool = False,
    mirror: str | None = None,
    on_progress: OnProgress = lambda done, total: None,
) -> Path:
    """Fill the set's folder under `root`, and return it. Files that are there and right stay."""
    folder, kept = root / data_set.name, root / DOWNLOADS / data_set.name
    publisher = _Publisher(f"{_checked(mirror or PHYSIONET)}/{data_set.project}", kept)
    if data_set.archive:
        publisher.get(data_set.archive, kept / data_set.archive)
        _unpack(data_set, kept / data_set.archive, folder, full, on_progress)
    else:
        names = data_set.chosen(publisher.sums, full)
        pool = ThreadPoolExecutor(CONNECTIONS)
        try:
            jobs = pool.map(
                lambda name: publisher.get(data_set.inside + name, folder / name), names
            )
            for done, _ in enumerate(jobs, 1):
                on_progress(done, len(names))
        finally:
            pool.shutdown(cancel_futures=True)
    for name in data_set.documents:
        publisher.get(name, folder / name)
    if table := data_set.table:
        publisher.get(table.name, kept / table.name)
        write_table(table, kept / table.name, folder)
    return folder


class _Publisher:
    def __init__(self, url: str, kept: Path) -> None:
        self._url = url
        download(f"{url}/{SUMS_FILE}", kept / SUMS_FILE, None)
        text = (kept / SUMS_FILE).read_text(encoding="utf-8", errors="replace")
        self.sums = {name: digest for digest, name in _SUM_LINE.findall(text)}
        if not self.sums:
            raise AfscreenError(f"{url}/{SUMS_FILE} holds no checksums: is a proxy in the way?")

    def get(self, name: str, path: Path) -> None:
        if name not in self.sums:
            raise AfscreenError(f"{self._url}/{SUMS_FILE} does not list {name}")
        download(f"{self._url}/{name}", path, self.sums[name])


def _checked(mirror: str) -> str:
    if not re.match(r"https?://[^/\s]", mirror):
        raise AfscreenError(f"the mirror must be an http:// or https:// address, not {mirror!r}")
    return mirror.rstrip("/")


def _unpack(
    data_set: DataSet, path: Path, folder: Path, full: bool, on_progress: OnProgress
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path) as archive:
        names = data_set.chosen(archive.namelist(), full)
        for done, name in enumerate(names, 1):
            content = archive.read(data_set.inside + name)
            if not (folder / name).is_file() or (folder / name).read_bytes() != content:
                (folder / name).write_bytes(content)
            on_progress(done, len(names))
