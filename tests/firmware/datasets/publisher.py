"""A stand-in for PhysioNet on this computer, which can be made to misbehave."""

import hashlib
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from afscreen.datasets.catalogue import DATA_SETS


class Publisher:
    def __init__(self):
        self.url = ""
        self.files = {}
        self.requests = []  # (path, first byte asked for)
        self.most_bytes = None  # It hangs up on a record's file after sending this many.
        self.honours_ranges = True
        self.refusals = {}  # A path, and the status to answer it with.

    def publish(self, name, files):
        project = DATA_SETS[name].project
        sums = "".join(f"{hashlib.sha256(c).hexdigest()} {path}\n" for path, c in files.items())
        for path, content in (files | {"SHA256SUMS.txt": sums.encode()}).items():
            self.files[f"/{project}/{path}"] = content

    def asked_for(self, ending):
        return [first for path, first in self.requests if path.endswith(ending)]

    def answer(self, request):
        first = int(request.headers.get("Range", "bytes=0-").removeprefix("bytes=").rstrip("-"))
        self.requests.append((request.path, first))
        content = self.files.get(request.path)
        first *= self.honours_ranges
        if request.path in self.refusals or content is None:
            return request.send_error(self.refusals.get(request.path, 404))
        if first and first >= len(content):
            return request.send_error(416)
        request.send_response(206 if first else 200)
        request.send_header("Content-Length", str(len(content) - first))
        request.end_headers()
        most = None if request.path.endswith(".txt") else self.most_bytes
        return request.wfile.write(content[first:][:most])


@contextmanager
def serving():
    publisher = Publisher()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            publisher.answer(self)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        publisher.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield publisher
        finally:
            server.shutdown()
