"""What can go wrong with a store."""

from afscreen.errors import AfscreenError


class StoreError(AfscreenError):
    """The store can't be read or written."""


class DamagedStoreError(StoreError):
    """The file itself is damaged, and not just a record in it."""


class DamagedRecordError(StoreError):
    """One record of a store or a server can't be trusted, though the others may be fine."""

    def __init__(self, noun: str, record_id: object, fault: str) -> None:
        super().__init__(f"The {noun} {record_id!a} is damaged: {fault}.")


class InvalidRecordError(AfscreenError):
    """A record can't be saved, because a value is out of its limits."""
