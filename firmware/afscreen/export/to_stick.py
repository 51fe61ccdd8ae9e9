"""The process that exports to a USB stick, apart from the daemon.

Drawing takes tens of megabytes, and a failing stick can block whoever writes to it. The process
prints an `ExportProgress` a line, and stops early when its standard input is closed.
"""

import logging
import os
import select
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from msgspec.structs import replace

from afscreen.errors import AfscreenError
from afscreen.export import Format, facts, render_files, render_trend
from afscreen.export.stored import SCREEN, Entry, find_entries, load_trend
from afscreen.protocol import codec
from afscreen.protocol.export import ExportPhase, ExportProgress, Scope, StartExport
from afscreen.records.monitoring import Monitor
from afscreen.store import Store
from afscreen.store.amendments import amendments_of
from afscreen.store.screens import load_screen
from afscreen_device.errors import DeviceError
from afscreen_device.usb_stick import Stick, open_stick

#: Sampling and the touchscreen come first.
_NICENESS = 10

log = logging.getLogger(__name__)


def export_to_stick(
    store_path: Path, asked: StartExport, root: Path, stopped: Callable[[], bool]
) -> Iterator[ExportProgress]:
    """Progress after each record, and last the outcome."""
    progress = ExportProgress(ExportPhase.WRITING)
    try:
        with Store(store_path) as store, open_stick(root) as stick:
            entries = _entries(store, asked)
            progress = replace(progress, total=len(entries))
            for entry in entries:
                yield progress
                if stopped():
                    break
                progress = _copy(store, entry, asked, stick, progress)
    except (AfscreenError, DeviceError) as error:
        yield replace(progress, phase=ExportPhase.FAILED, problem=str(error))
    else:
        yield replace(progress, phase=ExportPhase.DONE)


def _entries(store: Store, asked: StartExport) -> list[Entry]:
    if asked.scope is Scope.SESSIONS:
        entries = [entry for monitor in Monitor for entry in find_entries(store, monitor)]
    else:
        limit = 1 if asked.scope is Scope.SCREEN else -1
        entries = find_entries(store, id_prefix=asked.screen_id if limit == 1 else "", limit=limit)
    if not entries:
        kind = "monitor session" if asked.scope is Scope.SESSIONS else "screen"
        raise AfscreenError(f"There is no saved {kind} to export.")
    return entries


def _copy(
    store: Store, entry: Entry, asked: StartExport, stick: Stick, progress: ExportProgress
) -> ExportProgress:
    try:
        files = _missing_files(store, entry, asked, stick)
    except AfscreenError as error:
        log.warning("%s was not exported: %s", entry.id, error)
        return replace(progress, unreadable=progress.unreadable + 1)
    for name, content in files.items():
        stick.write(name, content)
    if files:
        return replace(progress, written=progress.written + 1)
    return replace(progress, already_there=progress.already_there + 1)


def _missing_files(
    store: Store, entry: Entry, asked: StartExport, stick: Stick
) -> dict[str, bytes]:
    """A name is enough to skip by: it has the record's id, and counts its amendments."""
    amendments = len(amendments_of(store, entry.id))
    revision = f"-amended-{amendments}" if amendments else ""
    if entry.kind != SCREEN:
        trend = load_trend(store, entry.id)
        if stick.has(name := trend.stem + revision + Format.PDF.suffix):
            return {}
        return {name: render_trend(trend, device=store.device_id, paper=asked.paper).content}
    record = load_screen(store, entry.id)
    stem = facts.screen_stem(record) + revision
    if stick.has(stem + asked.format.suffix):
        return {}
    files = render_files(record, asked.format, device=store.device_id, paper=asked.paper, stem=stem)
    return {name: content for name, content in files.items() if not stick.has(name)}


def main(store_path: str, root: str, command: str) -> None:
    os.nice(_NICENESS)
    asked = codec.decode_command(command.encode())
    assert isinstance(asked, StartExport)

    def stopped() -> bool:
        return bool(select.select([sys.stdin], [], [], 0)[0])

    for progress in export_to_stick(Path(store_path), asked, Path(root), stopped):
        sys.stdout.buffer.write(codec.encode(progress))
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
