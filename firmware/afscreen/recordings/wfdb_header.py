"""Mending the WFDB headers that are common in the wild, but that wfdb refuses or misreads."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Self

from afscreen.errors import AfscreenError

#: A month in one-minute segments takes under a megabyte.
_MAX_HEADER_BYTES = 4 << 20
_PLAIN_NAME = re.compile(r"[-\w]+", re.ASCII)
_PLAIN_FILE = re.compile(r"~|[-\w]+\.?\w*", re.ASCII)
#: Of a record line: name, signals, rate and length. The time and date that follow are not needed.
_NEEDED_FIELDS = 4
_DEFAULT_FS = "250"


@dataclass(frozen=True)
class Header:
    """
    Attributes:
        record: The fields of the record line.
        lines: The signal lines, or the segment lines.
        plain: Whether wfdb can read the file as it is.
    """

    path: Path
    record: tuple[str, ...]
    lines: tuple[str, ...]
    comments: tuple[str, ...]
    plain: bool

    @classmethod
    def read(cls, path: Path) -> Self:
        # wfdb opens files through fsspec. An absolute path is local to it, unless it holds "::".
        path = path.parent.resolve() / path.name
        if "::" in str(path):
            raise AfscreenError("the path of a WFDB record cannot hold '::': rename or move it")
        if path.stat().st_size > _MAX_HEADER_BYTES:
            raise AfscreenError(
                "it is too large for a WFDB header: check that it is the right file"
            )
        raw = path.read_bytes()
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        content = raw.decode("utf-16" if wide else "utf-8-sig", "replace")
        text = re.sub(r"/[^\0-\x7f]+V", "/uV", content)  # wfdb drops the micro sign, leaving volts.
        filled = [line.strip() for line in text.splitlines() if line.strip()]
        first, *lines = [line for line in filled if not line.startswith("#")] or [""]
        record = first.split()
        in_segments = bool(re.match(r"[-\w]+/\d+\s", first)) and all(
            re.fullmatch(r"[-\w~]+\s+\d+", line) for line in lines
        )
        plain = in_segments or (
            text == content
            and not wide
            and path.suffix == ".hea"
            and 0 < len(record) <= _NEEDED_FIELDS
            and bool(_PLAIN_NAME.fullmatch(record[0]))
            and all(_PLAIN_FILE.fullmatch(line.split()[0]) for line in lines)
        )
        comments = tuple(line for line in filled if line.startswith("#"))
        return cls(path, tuple(record[:_NEEDED_FIELDS]), tuple(lines), comments, plain)

    def with_length(self, frames: int) -> Self:
        name, signals, fs = (*self.record, _DEFAULT_FS)[:3]
        return replace(self, record=(name, signals, fs, str(frames)), plain=False)

    @contextmanager
    def readable(self) -> Iterator[Path]:
        """The record's name for wfdb: its own, or that of a mended copy linked to its signals."""
        if self.plain:
            yield self.path.with_suffix("")
            return
        with TemporaryDirectory() as scratch:
            links: dict[str, str] = {"~": "~"}
            lines = [" ".join(["record", *self.record[1:]])]
            for line in self.lines:
                name = line.split()[0]
                if name not in links:
                    links[name] = f"signals{len(links)}.dat"
                    Path(scratch, links[name]).symlink_to(self._signal_file(name))
                lines.append(links[name] + line.removeprefix(name))
            Path(scratch, "record.hea").write_text("\n".join(lines) + "\n", encoding="utf-8")
            yield Path(scratch, "record")

    def _signal_file(self, name: str) -> Path:
        """Beside the header, or in a folder below it. A header may name no file elsewhere."""
        named = PurePosixPath(name.replace("\\", "/"))
        below = [] if named.is_absolute() or ".." in named.parts else [named]
        for place in (*below, PurePosixPath(named.name)):
            if (self.path.parent / place).is_file():
                return self.path.parent / place
        raise signal_file_missing(named.name)


def signal_file_missing(name: str) -> AfscreenError:
    return AfscreenError(f"its signal file {name} is missing: put it beside the header")
