"""The server's and the network's faults in plain words."""

import socket
import ssl

import pymysql
from pymysql.constants import CR, ER

from afscreen.errors import AfscreenError
from afscreen.mysql.address import Address

# Signalled by the server's procedures.
WRONG_DEVICE = 30001
ERASED = 30002
NO_PARENT = 30003
ID_TAKEN = 30004

# Numbers that PyMySQL has no name for.
_READ_ONLY_CODES = (1290, 1792, 1836)
_CONNECTION_KILLED = 1927
_NO_LOGIN = 1698
_TLS_REQUIRED = 3159

_LOGIN = (
    "The server refused the user name or password. Check them, and whether the account needs TLS."
)
_NO_SCHEMA = "The server's database is not set up. Run `afscreen db init` as its administrator."
_NO_RIGHT = (
    "The account is not allowed to do this. Check the user and database in the server's URL."
)
_NO_RIGHT_TO_CALL = f"{_NO_RIGHT} After an upgrade or a restore, run `afscreen db init`."
_FULL = "The server's disk is full. Tell its administrator."
_BUSY = "The server is too busy. Try again later."
_LOST = "The connection to the server was lost. Check the network."

#: Faults of the server or the account as a whole, whatever the statement's values.
_FAULTS = {
    ER.ACCESS_DENIED_ERROR: _LOGIN,
    _NO_LOGIN: _LOGIN,
    _TLS_REQUIRED: 'The server accepts only TLS. Set tls = "required" under [upload].',
    WRONG_DEVICE: "The account is not this device's. Run `afscreen db add-device` for this one.",
    ER.BAD_DB_ERROR: _NO_SCHEMA,
    ER.NO_SUCH_TABLE: _NO_SCHEMA,
    ER.SP_DOES_NOT_EXIST: _NO_SCHEMA,
    ER.BAD_FIELD_ERROR: _NO_SCHEMA,
    ER.DBACCESS_DENIED_ERROR: _NO_RIGHT_TO_CALL,
    ER.TABLEACCESS_DENIED_ERROR: _NO_RIGHT,
    ER.COLUMNACCESS_DENIED_ERROR: _NO_RIGHT,
    ER.PROCACCESS_DENIED_ERROR: _NO_RIGHT_TO_CALL,
    ER.SPECIFIC_ACCESS_DENIED_ERROR: _NO_RIGHT,
    ER.NO_SUCH_USER: "The account that ran `afscreen db init` is gone. Run it again.",
    ER.DISK_FULL: _FULL,
    ER.RECORD_FILE_FULL: _FULL,
    **dict.fromkeys(_READ_ONLY_CODES, "The server is read-only. Tell its administrator."),
    ER.CON_COUNT_ERROR: _BUSY,
    ER.TOO_MANY_USER_CONNECTIONS: _BUSY,
    ER.USER_LIMIT_REACHED: _BUSY,
    ER.LOCK_WAIT_TIMEOUT: _BUSY,
    ER.LOCK_DEADLOCK: _BUSY,
    ER.SERVER_SHUTDOWN: _LOST,
    ER.QUERY_INTERRUPTED: _LOST,
    _CONNECTION_KILLED: _LOST,
    CR.CR_SERVER_LOST: _LOST,
    CR.CR_SERVER_GONE_ERROR: _LOST,
    CR.CR_SSL_CONNECTION_ERROR: "The server does not offer TLS. Give it a certificate.",
}


class ServerError(AfscreenError):
    """The server can't be reached, or won't do what was asked. `code` is MySQL's number, or 0."""

    def __init__(self, message: str, code: int = 0) -> None:
        super().__init__(message)
        self.code = code

    @property
    def is_unreachable(self) -> bool:
        """The fault is the network's: the server itself has said nothing."""
        return self.code in (CR.CR_CONN_HOST_ERROR, CR.CR_SERVER_LOST, CR.CR_SERVER_GONE_ERROR)


def error_code(error: pymysql.Error) -> int:
    return error.args[0] if error.args and isinstance(error.args[0], int) else 0


def is_about_the_statement(error: pymysql.Error) -> bool:
    """The server answered, and another statement may fare better."""
    code = error_code(error)
    return code > 0 and code not in _FAULTS and not CR.CR_ERROR_FIRST <= code < 3000


def explain(error: pymysql.Error, address: Address) -> ServerError:
    code = error_code(error)
    match getattr(error, "original_exception", error.__context__):
        case ssl.SSLCertVerificationError(verify_message=why):
            message = (
                f"The server's certificate is not trusted ({why.rstrip('.')}). "
                "Check `ca_file`, the server's name and this device's date."
            )
        case TimeoutError():
            message = f"The server {address.endpoint} did not answer in time. Check the network."
        case socket.gaierror():
            message = f"Can't find {address.host}. Check the network and the server's name."
        case OSError(strerror=why) if code == CR.CR_CONN_HOST_ERROR:
            message = (
                f"Can't reach the server {address.socket or address.endpoint} ({why}). "
                "Check the network, and that the server is running."
            )
        case _ if is_about_the_statement(error):
            message = f"The server refused: {error.args[-1]} (error {code})."
        case _:
            message = _FAULTS.get(code, _LOST)
    return ServerError(message, code)
