"""Files that hold several recordings, and the paths that name each of them.

A member of an archive is `export.zip/folder/ecg.csv`. The second recording in a file is
`signal.csv/ecg-2`.
"""

import os
import stat
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from afscreen.errors import AfscreenError
from afscreen.recordings import limits
from afscreen.recordings.archive import Archive
from afscreen.recordings.channel import Channel, Opener, Request
from afscreen.recordings.formats import is_ecg_format, recordings_in_file, wfdb_openers
from afscreen.recordings.source import Source


@dataclass(frozen=True)
class Part(os.PathLike[str]):
    """One recording. `open_recording` takes it, and need not search its file again."""

    path: Path
    open: Opener

    @classmethod
    def failing(cls, path: Path, error: AfscreenError) -> Self:
        """One that raises when it is opened, so that a batch can report it and go on."""

        def fail(request: Request) -> Channel:
            raise error

        return cls(path, fail)

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return str(self.path)


def parts_of(path: Path) -> Iterator[Part]:
    """Each recording at or below a path. A fault of one member is raised when it is opened."""
    if not path.is_file() and (header := Path(f"{path}.hea")).is_file():
        yield Part(path, wfdb_openers(header)[0])
        return
    file = path if path.exists() else next((p for p in path.parents if p.is_file()), path)
    content = recordings_in_file(_source(file))
    found = _members(file, content, path) if isinstance(content, Archive) else _each(file, content)
    count = 0
    for part in found:
        if part.path.is_relative_to(path):
            count += 1
            if count > limits.MAX_RECORDINGS:
                raise AfscreenError(f"it holds over {limits.MAX_RECORDINGS:,} recordings: split it")
            yield part
    if not count:
        raise AfscreenError(f"{file.name} holds no such recording: `afscreen screen` names each")


def _source(path: Path) -> Source:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        kind = (
            "a folder: name the files in it" if path.is_dir() else "no plain file: save it to one"
        )
        raise AfscreenError(f"it is {kind}")
    if status.st_size > limits.MAX_FILE_GB * 1e9:
        raise AfscreenError(f"it is over the limit of {limits.MAX_FILE_GB} GB: split it")
    return Source.of_file(path)


def _each(path: Path, openers: Sequence[Opener]) -> list[Part]:
    if len(openers) == 1:
        return [Part(path, openers[0])]
    return [Part(path / f"ecg-{number}", each) for number, each in enumerate(openers, 1)]


def _members(file: Path, archive: Archive, wanted: Path) -> Iterator[Part]:
    """A member that is asked for by name is read whatever it seems to be."""
    names = [name for name in archive.names if wanted.is_relative_to(file / name)]
    names = names or archive.ecg_names(is_ecg_format)
    if not names:
        fix = "unpack it" if any(n.endswith(".hea") for n in archive.names) else None
        raise AfscreenError(
            "it is a zip archive in which no file is known to be an ECG: "
            + (fix or f"if one is, name it as {file.name}/NAME")
        )
    for name, unpack in archive.unpack(names):
        try:
            content = recordings_in_file(unpack())
            if isinstance(content, Archive):
                raise AfscreenError("it is an archive inside an archive: unpack it")
        except AfscreenError as error:
            yield Part.failing(file / name, error)
        else:
            yield from _each(file / name, content)
