"""Listening, on loopback unless told otherwise."""

import ipaddress
import logging
import os
import socket

import waitress
from flask import Flask

from afscreen.errors import AfscreenError
from afscreen.review.web.app import MAX_UPLOAD_BYTES

#: A browser opens six connections. Each password check takes 64 MB, so more would strain a Pi.
_THREADS = 6


def listen(host: str, port: int, *, allow_remote: bool) -> socket.socket:
    try:
        # IPv4 sorts first, which is where a proxy looks for `localhost`.
        family, *_, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
    except (OSError, UnicodeError):
        raise AfscreenError(f"{host!r} is not an address of this computer. Check --host.") from None
    if not (allow_remote or ipaddress.ip_address(address[0]).is_loopback):
        raise AfscreenError(
            f"On {host}, passwords and patients' records would cross the network without TLS. "
            "Put a TLS proxy in front of the loopback address, or add --allow-remote."
        )
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise AfscreenError(
            f"Can't listen on {host} port {port}: {cause}. Choose another --port or --host."
        ) from None


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def serve(app: Flask, listener: socket.socket) -> None:
    """Until interrupted. A proxy on this computer may name the client, and say that it used TLS."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # It warns of every short wait.
    waitress.serve(
        app,
        sockets=[listener],
        threads=_THREADS,
        ident="afscreen",
        max_request_body_size=MAX_UPLOAD_BYTES,
        trusted_proxy="::1" if listener.family == socket.AF_INET6 else "127.0.0.1",
        trusted_proxy_headers="x-forwarded-for x-forwarded-proto",
    )
