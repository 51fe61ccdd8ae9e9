"""Zip archives, such as the exports of Apple Health, Withings and Fitbit.

Nothing is unpacked to disk, and only the start of a member is read until it is asked for.
"""

import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import PurePosixPath

from afscreen.errors import AfscreenError
from afscreen.recordings.limits import check_whole_size
from afscreen.recordings.source import HEAD_BYTES, Source, parsing

SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")

#: Ten years of a Fitbit export are about 50,000 files.
_MAX_MEMBERS = 200_000
#: Other methods unpack without bound, even when only a little is asked for.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ENCRYPTED = 0x1
_APPLE_FOLDER = "electrocardiograms"
_ECG_NAME = re.compile("ecg|ekg", re.IGNORECASE)
_ARRAY_SUFFIXES = {".npy", ".mat", ".xlsx"}
#: In a file of samples, digits make up more than this share of the start.
_DIGIT_SHARE = 0.4


class Archive:
    def __init__(self, source: Source) -> None:
        self._source = source
        with self._opened() as archive:
            members = archive.infolist()
        if len(members) > _MAX_MEMBERS:
            raise AfscreenError(f"it is a zip archive of over {_MAX_MEMBERS:,} files: unpack it")
        self._members = {_safe_name(m.filename): m for m in members if _is_shown(m)}

    @property
    def names(self) -> list[str]:
        return sorted(self._members)

    def check_unpacked_size(self) -> None:
        """For a format that is a zip archive underneath, and is parsed whole."""
        for member in self._members.values():
            _check_readable(member)
        check_whole_size(sum(member.file_size for member in self._members.values()))

    def ecg_names(self, is_ecg_format: Callable[[bytes], bool]) -> list[str]:
        """The members that are in a format made for ECGs, or are named as one and hold numbers."""
        if len(self._members) == 1:
            return self.names
        with self._opened() as archive:
            return [
                name
                for name in self.names
                if PurePosixPath(name).parent.name == _APPLE_FOLDER
                or self._is_ecg(archive, name, is_ecg_format)
            ]

    def unpack(self, names: Iterable[str]) -> Iterator[tuple[str, Callable[[], Source]]]:
        """Each name with what unpacks it, which must be called before the next is taken."""
        with self._opened() as archive:
            for name in names:
                yield name, partial(_unpacked, archive, self._members[name])

    def _is_ecg(
        self, archive: zipfile.ZipFile, name: str, is_ecg_format: Callable[[bytes], bool]
    ) -> bool:
        member, path = self._members[name], PurePosixPath(name)
        named = bool(_ECG_NAME.search(path.name))
        try:
            _check_readable(member)
            with parsing("zip archive"), archive.open(member) as file:
                head = file.read(HEAD_BYTES)
        except AfscreenError:
            return named  # Its fault is then reported, and the others are still read.
        digits = len(re.findall(rb"\d", head))
        numeric = len(head) == HEAD_BYTES and digits > _DIGIT_SHARE * len(head)
        return is_ecg_format(head) or (named and (numeric or path.suffix in _ARRAY_SUFFIXES))

    @contextmanager
    def _opened(self) -> Iterator[zipfile.ZipFile]:
        with parsing("zip archive"), self._source.open() as file, zipfile.ZipFile(file) as archive:
            yield archive


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Source:
    _check_readable(member)
    check_whole_size(member.file_size)
    with parsing("zip archive"), archive.open(member) as file:
        return Source.of_bytes(file.read(member.file_size + 1))


def _safe_name(name: str) -> str:
    """A name that stays below the archive's own path, and is safe to print."""
    parts = [part for part in re.split(r"[/\\]", name) if part.strip(".")]
    return "".join(c if c.isprintable() else "?" for c in "/".join(parts))


def _is_shown(member: zipfile.ZipInfo) -> bool:
    """Not a folder, nor what macOS adds beside each file."""
    path = PurePosixPath(_safe_name(member.filename))
    return not (member.is_dir() or path.name[:1] in ("", ".") or "__MACOSX" in path.parts)


def _check_readable(member: zipfile.ZipInfo) -> None:
    if member.flag_bits & _ENCRYPTED or member.compress_type not in _METHODS:
        raise AfscreenError(
            "it is in a zip archive with a password or an unusual method: unpack it"
        )
