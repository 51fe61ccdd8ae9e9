"""JSON, as one value or as one on each line."""

import json
import re

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Opener
from afscreen.recordings.nested import recordings_among
from afscreen.recordings.source import Source
from afscreen.recordings.text.lines import whole_text

#: A comment, or a fence that was copied with it.
_ASIDE = re.compile(r"^[ \t]*(//|#|```).*", re.MULTILINE)
_NEXT_VALUE = re.compile(r"[^\s,]")


def is_json(start: str) -> bool:
    """A line of JSON above plain samples is only a preamble, and one flat list is one long row."""
    start = _ASIDE.sub("", start)
    if not re.match(r'\s*(\{\s*["}]|\[\s*[\[{]|\[\s*\n)', start):
        return False
    try:
        _, end = json.JSONDecoder().raw_decode(start.lstrip())
    except (ValueError, RecursionError):
        return True
    return start.lstrip()[end:].lstrip(" \t\r\n,")[:1] in ("", "{", "[")


def read_json(source: Source, encoding: str) -> list[Opener]:
    text = _ASIDE.sub("", whole_text(source, encoding)).strip()
    values: list[object] = []
    decoder, position = json.JSONDecoder(), 0
    while position < len(text):
        try:
            value, position = decoder.raw_decode(text, position)
        except (ValueError, RecursionError) as error:
            if len(values) > 1 and text.find("\n", position) < 0:
                break  # A log that was stopped inside its last line.
            cause = "nested too deeply" if isinstance(error, RecursionError) else error
            raise AfscreenError(f"it is damaged JSON ({cause}): export it again") from None
        values.append(value)
        following = _NEXT_VALUE.search(text, position)
        position = following.start() if following else len(text)
    return recordings_among("JSON", values[0] if len(values) == 1 else values)
