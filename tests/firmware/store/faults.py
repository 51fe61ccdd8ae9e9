from contextlib import contextmanager


@contextmanager
def disk_full(store):
    """Let the store grow no further. SQLite then fails as it does on a full disk."""
    with store.reading() as db:
        limit = db.execute("PRAGMA max_page_count").fetchone()[0]
        db.execute("PRAGMA max_page_count = 1")
    yield
    with store.reading() as db:
        db.execute(f"PRAGMA max_page_count = {limit}")
