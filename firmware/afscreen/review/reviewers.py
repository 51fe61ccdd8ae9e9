"""Who may sign in: names and Argon2id hashes, in a file on the computer that serves the page."""

import fcntl
import os
import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import msgspec
from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from afscreen.errors import AfscreenError
from afscreen.system.files import write_atomically
from afscreen.system.paths import Home

MAX_NAME_LENGTH = 64
MIN_PASSWORD_LENGTH = 12
MAX_PASSWORD_LENGTH = 256

_FILE_VERSION = 1
_hasher = PasswordHasher()


class Reviewer(msgspec.Struct, frozen=True):
    name: str
    password_hash: str


class _File(msgspec.Struct):
    version: int
    reviewers: list[Reviewer] = []


class Reviewers:
    """Each call reads the file, so a change reaches a running page at once."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self.path = home.folder / "reviewers.json"

    def all(self) -> list[Reviewer]:
        try:
            content = msgspec.json.decode(self.path.read_bytes(), type=_File)
        except FileNotFoundError:
            return []
        except (msgspec.DecodeError, UnicodeDecodeError):
            raise AfscreenError(
                f"{self.path} is damaged. Move it aside, and add the reviewers again."
            ) from None
        if content.version > _FILE_VERSION:
            raise AfscreenError(f"{self.path} was written by a newer afscreen. Upgrade this one.")
        return content.reviewers

    def add(self, name: str, password: str) -> bool:
        """True for a new reviewer, and False for a new password."""
        name, password = check_name(name), _normal(password)
        if not MIN_PASSWORD_LENGTH <= len(password) <= MAX_PASSWORD_LENGTH:
            raise AfscreenError(
                f"A password has {MIN_PASSWORD_LENGTH} to {MAX_PASSWORD_LENGTH} characters. "
                "A few unrelated words make a good one."
            )
        try:
            password_hash = _hasher.hash(password)
        except UnicodeEncodeError:
            raise AfscreenError("The password is not UTF-8 text. Check the terminal.") from None
        with self._changing() as reviewers:
            old = reviewers.get(name_key(name))
            reviewers[name_key(name)] = Reviewer(old.name if old else name, password_hash)
        return old is None

    def remove(self, name: str) -> None:
        with self._changing() as reviewers:
            if not reviewers.pop(name_key(name), None):
                raise AfscreenError(
                    f"There is no reviewer {name!r}. See `afscreen review reviewers`."
                )

    def find(self, name: str) -> Reviewer | None:
        return next((r for r in self.all() if name_key(r.name) == name_key(name)), None)

    def verify(self, name: str, password: str) -> Reviewer | None:
        """An unknown name takes as long as a wrong password."""
        reviewer = self.find(name)
        try:
            _hasher.verify(reviewer.password_hash if reviewer else _decoy(), _normal(password))
        except (VerificationError, InvalidHashError):
            return None
        return reviewer

    @contextmanager
    def _changing(self) -> Iterator[dict[str, Reviewer]]:
        self._home.create()
        lock = os.open(self._home.folder, os.O_RDONLY)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
            reviewers = {name_key(reviewer.name): reviewer for reviewer in self.all()}
            yield reviewers
            content = msgspec.json.encode(_File(_FILE_VERSION, list(reviewers.values())))
            write_atomically(self.path, msgspec.json.format(content))
        finally:
            os.close(lock)


def check_name(name: str) -> str:
    name = _normal(name).strip()
    if not 0 < len(name) <= MAX_NAME_LENGTH or not name.isprintable():
        raise AfscreenError(f"A reviewer's name is 1 to {MAX_NAME_LENGTH} printable characters.")
    return name


def name_key(name: str) -> str:
    """The same for every way of typing one name."""
    return _normal(name).strip().casefold()


def _normal(text: str) -> str:
    """Keyboards differ in how they spell an accented letter."""
    return unicodedata.normalize("NFKC", text)


@cache
def _decoy() -> str:
    return _hasher.hash(secrets.token_hex())
