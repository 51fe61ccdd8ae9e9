"""The MySQL server: where it is, connecting to it, its schema and its accounts."""

from afscreen.mysql.address import Address, configured_address, required_address
from afscreen.mysql.connection import Cursor, connect
from afscreen.mysql.errors import ServerError

__all__ = ["Address", "Cursor", "ServerError", "configured_address", "connect", "required_address"]
