"""A full disk, and damage to a closed store's file."""

import sqlite3
from contextlib import closing, contextmanager

PAGE_BYTES = 4096


@contextmanager
def disk_full(store):
    """Let the store grow no further. SQLite then fails as it does on a full disk."""
    with store.reading() as db:
        limit = db.execute("PRAGMA max_page_count").fetchone()[0]
        db.execute("PRAGMA max_page_count = 1")
    yield
    with store.reading() as db:
        db.execute(f"PRAGMA max_page_count = {limit}")


def flip(path, offset, bit=0):
    content = bytearray(path.read_bytes())
    content[offset] ^= 1 << bit
    path.write_bytes(content)


def flip_in(path, text, at=0, bit=0):
    """In the first place where the file has `text`."""
    flip(path, path.read_bytes().index(text) + at, bit)


def wipe_page(path, number):
    with path.open("r+b") as file:
        file.seek((number - 1) * PAGE_BYTES)
        file.write(b"\xa5" * PAGE_BYTES)


def root_page(path, name):
    with closing(sqlite3.connect(path)) as db:
        return db.execute("SELECT rootpage FROM sqlite_schema WHERE name = ?", (name,)).fetchone()[
            0
        ]
