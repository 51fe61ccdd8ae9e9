"""Short texts that people type, as types that msgspec checks."""

from typing import Annotated

from msgspec import Meta

#: One line of text: no control characters.
PRINTABLE = r"\A[^\x00-\x1f\x7f]*\Z"

MAX_NAME_LENGTH = 64

#: Of a person, a site, a bed or a study.
Name = Annotated[str, Meta(max_length=MAX_NAME_LENGTH, pattern=PRINTABLE)]
