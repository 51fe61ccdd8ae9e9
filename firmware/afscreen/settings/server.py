"""The tables that lead to the MySQL server."""

from typing import Literal

from afscreen.settings.table import Table


class UploadSettings(Table, frozen=True):
    """The MySQL server. `AFSCREEN_MYSQL_URL` overrides `url`; with neither, nothing is uploaded."""

    url: str = ""
    tls: Literal["auto", "required", "off"] = "auto"
    ca_file: str = ""  # Empty: the system's authorities.

    def __repr__(self) -> str:
        return f"{type(self).__name__}(...)"  # The URL holds a password.

    def __rich_repr__(self) -> list[tuple[str, object]]:
        return []


class ReviewSettings(UploadSettings, frozen=True):
    """The account with which the review page reads the server. Without one, it shows the store."""
