"""The device's own SQLite store: one module for the file, and one for each kind of record."""

from afscreen.store.database import Store, StoreError

__all__ = ["Store", "StoreError"]
