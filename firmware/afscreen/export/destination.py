"""Saving exports in a folder or under one name, without writing over anything unasked."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from afscreen.errors import AfscreenError
from afscreen.export.rendering import render, render_files, render_trend
from afscreen.export.trend import Trend
from afscreen.present.formats import Format, Paper
from afscreen.records.screen import ScreenRecord

_BY_SUFFIX = {format.suffix: format for format in Format}


class Destination:
    """
    Args:
        out: A file if it ends as one of the formats does, and otherwise a folder.
        formats: By default the one that `out` names, or else PDF.
        replace: Allows writing over files, but never over `inputs` or another of this export's.
        several: Whether more than one record will be saved.
    """

    def __init__(
        self,
        out: Path,
        formats: Sequence[Format],
        paper: Paper,
        replace: bool,
        several: bool,
        inputs: Sequence[str],
    ) -> None:
        named = None if out.is_dir() else _BY_SUFFIX.get(out.suffix.lower())
        self._formats = list(dict.fromkeys(formats)) or [named or Format.PDF]
        if named and (several or self._formats != [named]):
            raise AfscreenError(f"--out {out} is one {named.label} file: give a folder instead")
        if not named and out.exists() and not out.is_dir():
            raise AfscreenError(f"--out {out} is a file: give a folder, or a name such as ecg.pdf")
        self._out = out
        self._is_file = bool(named)
        self._paper = paper
        self._replace = replace
        self._inputs = {Path(name).resolve() for name in inputs}
        self._saved: set[Path] = set()

    def save(
        self, item: ScreenRecord | Trend, device: str, stem: str | None
    ) -> list[tuple[Format, Path]]:
        """Writes none of its files if any is in the way. One with the same content is not."""
        rendered = {format: self._render(item, format, device, stem) for format in self._formats}
        files = {path: content for some in rendered.values() for path, content in some.items()}
        changed = {path: content for path, content in files.items() if not _holds(path, content)}
        for path in changed:
            self._check_free(path)
        for path, content in changed.items():
            _write(path, content)
        self._saved.update(path.resolve() for path in files)
        return [(format, path) for format, some in rendered.items() for path in some]

    def _render(
        self, item: ScreenRecord | Trend, format: Format, device: str, stem: str | None
    ) -> Mapping[Path, bytes]:
        if isinstance(item, Trend):
            if format is not Format.PDF:
                raise AfscreenError(f"A trend report is a PDF: leave out --format {format}")
            name, _, content = render_trend(item, device=device, paper=self._paper)
            name = stem + format.suffix if stem else name
            return {self._out if self._is_file else self._out / name: content}
        if self._is_file:
            download = render(item, format, device=device, paper=self._paper, stem=self._out.stem)
            return {self._out: download.content}
        files = render_files(item, format, device=device, paper=self._paper, stem=stem)
        return {self._out / name: content for name, content in files.items()}

    def _check_free(self, path: Path) -> None:
        if path.resolve() in self._inputs:
            raise AfscreenError(f"{path} is a file being exported: give another --out")
        if path.resolve() in self._saved:
            raise AfscreenError(f"Two of the files would be saved as {path}: export them apart")
        if path.exists() and not self._replace:
            raise AfscreenError(f"{path} exists: pass --force to replace it, or another --out")


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _write(path: Path, content: bytes) -> None:
    """Unlike `write_atomically`, sets no owner or mode, which a FAT stick would refuse."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.unfinished")
    try:
        scratch.write_bytes(content)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
