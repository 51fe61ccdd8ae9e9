"""The staff PIN as it is kept: hashed, with a count of wrong tries that outlasts a restart.

It keeps out someone who picks the handheld up. It is no defence against someone who takes its card.
"""

import hashlib
import hmac
import secrets
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import msgspec

from afscreen.system.files import write_atomically
from afscreen.system.paths import Home

MIN_DIGITS = 4
MAX_DIGITS = 8
PATTERN = f"[0-9]{{{MIN_DIGITS},{MAX_DIGITS}}}"

FREE_TRIES = 5
#: Each wrong try after those doubles the wait, so that 10,000 guesses would take over a year.
FIRST_WAIT_S = 60
LONGEST_WAIT_S = 3600


@dataclass(frozen=True)
class Pin:
    salt: bytes
    digest: bytes
    wrong_tries: int = 0

    @classmethod
    def new(cls, digits: str) -> Self:
        salt = secrets.token_bytes(16)
        return cls(salt, _digest(digits, salt))

    def tried(self, digits: str) -> Self:
        """The PIN after a try. It was right if there are then no `wrong_tries`."""
        is_right = hmac.compare_digest(_digest(digits, self.salt), self.digest)
        return replace(self, wrong_tries=0 if is_right else self.wrong_tries + 1)

    @property
    def wait_s(self) -> int:
        """How long to wait after the last try."""
        if self.wrong_tries < FREE_TRIES:
            return 0
        return min(FIRST_WAIT_S << min(self.wrong_tries - FREE_TRIES, 16), LONGEST_WAIT_S)


def pin_file(home: Home) -> Path:
    return home.folder / "staff-pin.json"


def load_pin(home: Home) -> Pin | None:
    """A file that can't be read gives a PIN that nothing matches: damage must not unlock."""
    try:
        return msgspec.json.decode(pin_file(home).read_bytes(), type=Pin)
    except FileNotFoundError:
        return None
    except (OSError, msgspec.DecodeError):
        return Pin(b"", b"")


def save_pin(home: Home, pin: Pin | None) -> None:
    if pin is None:
        pin_file(home).unlink(missing_ok=True)
    else:
        home.create()
        write_atomically(pin_file(home), msgspec.json.encode(pin))


def _digest(digits: str, salt: bytes) -> bytes:
    # Some 10 ms on a Pi, so the daemon's loop can do it. No cost could protect so few digits.
    return hashlib.scrypt(digits.encode(), salt=salt, n=1024, r=8, p=1)
