"""Reading a small text file however it was saved, and writing one safely."""

import codecs
import os
import tempfile
from pathlib import Path

from afscreen.errors import AfscreenError


def read_text(path: Path) -> str:
    """UTF-8, or the UTF-16 that Windows calls Unicode. A byte-order mark is dropped."""
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise AfscreenError(f"{path} is not Unicode text: save it as UTF-8") from None


def write_atomically(path: Path, content: bytes, mode: int = 0o600) -> None:
    """A power cut leaves the old content or the new, never a part."""
    descriptor, scratch = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fchmod(descriptor, mode)
            if os.geteuid() == 0:  # Under sudo, leave the file readable by the folder's owner.
                owner = path.parent.stat()
                os.fchown(descriptor, owner.st_uid, owner.st_gid)
            os.fsync(descriptor)
        Path(scratch).replace(path)
    finally:
        Path(scratch).unlink(missing_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
