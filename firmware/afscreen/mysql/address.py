"""Where the server is, who we are to it, and whether the connection needs TLS."""

import ipaddress
import os
import re
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self
from urllib.parse import parse_qsl, quote, unquote, urlencode

from afscreen.errors import AfscreenError
from afscreen.settings import UploadSettings

URL_VARIABLE = "AFSCREEN_MYSQL_URL"
DEFAULT_PORT = 3306

# The password runs to the last `@`. `urlsplit` would end it at a bare `/`, `?` or `#`, and then
# take a piece of it for the host, which errors name.
_URL = re.compile(
    r"mysql://(?P<user>[^:]+?)(?::(?P<password>.*))?"
    r"@(?:\[(?P<ipv6>[0-9A-Fa-f:.]+)\]|(?P<host>[\w-]{1,63}(?:\.[\w-]{1,63})*\.?))"
    r"(?::(?P<port>\d{1,5}))?/(?P<database>[\w-]{1,64})(?:\?(?P<options>[^@]*))?",
    re.ASCII,
)
_OPTIONS = ("tls", "ca_file", "socket")


class Tls(StrEnum):
    AUTO = "auto"
    REQUIRED = "required"
    OFF = "off"


@dataclass(frozen=True, kw_only=True)
class Address:
    """Neither `str` nor `repr` shows the password."""

    user: str
    password: str = field(default="", repr=False)
    host: str
    port: int = DEFAULT_PORT
    database: str
    tls: Tls = Tls.AUTO
    ca_file: str = ""  # Empty: the system's authorities.
    socket: str = ""  # A Unix socket to use in place of the host and port.

    @classmethod
    def parse(cls, url: str, tls: str = Tls.AUTO, ca_file: str = "") -> Self:
        """Options in the URL win over the arguments. An error never quotes the URL."""
        match = _URL.fullmatch(url.strip())
        if not match or not 0 < (port := int(match["port"] or DEFAULT_PORT)) < 2**16:
            raise AfscreenError(
                "The server's URL must look like mysql://user:password@host:port/database. "
                f"Check {URL_VARIABLE}, or `url` under [upload] in the settings."
            )
        options = dict(parse_qsl(match["options"] or "", keep_blank_values=True))
        if options.keys() - _OPTIONS:
            raise AfscreenError(f"The server's URL takes only the options {', '.join(_OPTIONS)}.")
        if (tls := options.get("tls", tls)) not in list(Tls):
            raise AfscreenError(f"The server's `tls` must be one of: {', '.join(Tls)}.")
        return cls(
            user=unquote(match["user"]),
            password=unquote(match["password"] or ""),
            host=match["ipv6"] or match["host"],
            port=port,
            database=match["database"],
            tls=Tls(tls),
            ca_file=options.get("ca_file", ca_file),
            socket=options.get("socket", ""),
        )

    def __str__(self) -> str:
        return f"{self.endpoint}/{self.database}"

    @property
    def endpoint(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def needs_tls(self) -> bool:
        """By default, whenever the traffic leaves this computer or an authority is named."""
        if self.tls is not Tls.AUTO:
            return self.tls is Tls.REQUIRED
        return not self.socket and (bool(self.ca_file) or not _is_loopback(self.host))

    def secret_url(self) -> str:
        """The inverse of `parse`, password and all."""
        login = f"{quote(self.user, safe='')}:{quote(self.password, safe='')}"
        options = {name: getattr(self, name) for name in _OPTIONS}
        query = urlencode({k: v for k, v in options.items() if v not in ("", Tls.AUTO)}, safe="/")
        return f"mysql://{login}@{self}" + (f"?{query}" if query else "")


def configured_address(settings: UploadSettings) -> Address | None:
    """The server of the environment or else of the settings, if there is one."""
    url = os.environ.get(URL_VARIABLE) or settings.url
    return Address.parse(url, settings.tls, settings.ca_file) if url else None


def required_address(settings: UploadSettings) -> Address:
    if address := configured_address(settings):
        return address
    raise AfscreenError(
        f"No server is set. Put mysql://user:password@host:port/database in {URL_VARIABLE}, "
        "or in `url` under [upload] in the settings."
    )


def _is_loopback(host: str) -> bool:
    """By spelling alone: what a name resolves to is up to the network."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
