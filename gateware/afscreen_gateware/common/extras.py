"""How to install an optional part. afscreen is not on PyPI, so its bare name finds nothing."""

import json
import shlex
import sys
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname


def install_advice(extra: str) -> str:
    """A phrase that gives the command to add `extra` from where this copy was installed."""
    pip = f"{shlex.quote(sys.executable)} -m pip install"
    origin = json.loads(distribution("afscreen").read_text("direct_url.json") or "{}")
    address = urlsplit(origin.get("url", ""))
    if vcs := origin.get("vcs_info"):
        source = f"{vcs['vcs']}+{address.geturl()}@{vcs['commit_id']}"
        return f"run `{pip} {shlex.quote(f'afscreen[{extra}] @ {source}')}`"
    path = Path(url2pathname(address.path))
    if address.scheme == "file" and path.exists():
        editable = "-e " if origin.get("dir_info", {}).get("editable") else ""
        return f"run `{pip} {editable}{shlex.quote(f'{path}[{extra}]')}`"
    return f"in a clone of afscreen, run `{pip} '.[{extra}]'`"
