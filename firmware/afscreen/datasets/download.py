"""Getting one file over HTTP, so that a broken transfer goes on from where it stopped."""

import hashlib
import http.client
import urllib.error
import urllib.request
from http import HTTPStatus
from pathlib import Path

from afscreen.errors import AfscreenError

TIMEOUT_S = 60
# Tries in a row that may fail without bringing a byte.
TRIES = 3
# The largest published file, a day of ECG or cinc2017's archive, has under 100 MB.
MAX_BYTES = 1_000_000_000
_CHUNK_BYTES = 2**16


def download(url: str, path: Path, sha256: str | None) -> None:
    """Put the file at `path` once it is whole. One that is there with this sum is left alone.

    With no sum to prove a resumed file right, each try starts from the first byte.
    """
    if sha256 and path.is_file() and sha256_of(path) == sha256:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f"{path.name}.part")
    for _ in range(2):  # What an earlier run left may be damaged, so a wrong sum starts again.
        _complete(url, part, resume=sha256 is not None)
        if sha256 is None or sha256_of(part) == sha256:
            part.replace(path)
            return
        part.unlink()
    raise AfscreenError(f"{url} does not match its publisher's checksum: try again later")


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _complete(url: str, part: Path, resume: bool) -> None:
    failures = most_bytes = 0
    while True:
        try:
            _transfer(url, part, _size(part) if resume else 0)
            return
        except urllib.error.HTTPError as error:
            error.close()
            if error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE and _size(part):
                return  # All of it had come.
            cause = f"{error.code} {error.reason}"
            failures += 1 if error.code >= HTTPStatus.INTERNAL_SERVER_ERROR else TRIES
        except (
            urllib.error.URLError,
            http.client.HTTPException,
            ConnectionError,
            TimeoutError,
        ) as error:
            cause = str(getattr(error, "reason", error))
            failures = 0 if _size(part) > most_bytes else failures + 1
            most_bytes = max(most_bytes, _size(part))
        if failures >= TRIES:
            raise AfscreenError(
                f"{url} could not be fetched ({cause}): run the command again to go on from here"
            )


def _transfer(url: str, part: Path, first_byte: int) -> None:
    headers = {"Range": f"bytes={first_byte}-"} if first_byte else {}
    request = urllib.request.Request(url, headers=headers)
    with urllib.request.urlopen(request, timeout=TIMEOUT_S) as reply:
        resumed = reply.status == HTTPStatus.PARTIAL_CONTENT  # A server may ignore the range.
        with part.open("ab" if resumed else "wb") as file:
            while chunk := reply.read(_CHUNK_BYTES):
                file.write(chunk)
                if file.tell() > MAX_BYTES:
                    part.unlink()
                    raise AfscreenError(f"{url} is larger than any file of the data sets")
        if reply.length:
            raise ConnectionError(f"the transfer stopped {reply.length:,} bytes short")


def _size(part: Path) -> int:
    return part.stat().st_size if part.exists() else 0
