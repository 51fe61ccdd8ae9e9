"""Signing in: limited attempts, and sign-ins that the server can end.

Behind a tunnel everyone has the same address, so an address alone never shuts anyone out. Nor can
failures under a reviewer's name shut out a browser in which that reviewer has signed in before:
it holds a mark, and its attempts are counted apart.
"""

import hmac
import math
import secrets
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from afscreen.errors import AfscreenError
from afscreen.review.reviewers import MAX_NAME_LENGTH, Reviewer, Reviewers, name_key

ATTEMPTS_A_NAME = 5
#: An address with this many failures may be trying one password on every name.
ATTEMPTS_AN_ADDRESS = 20
#: What each name then gets from that address. It still allows for a slip of the finger.
ATTEMPTS_A_NAME_UNDER_SUSPICION = 2
ATTEMPT_WINDOW_S = 15 * 60

IDLE_S = 30 * 60
#: A long shift.
LONGEST_S = 12 * 3600


class TooManyAttemptsError(AfscreenError):
    def __init__(self, wait_s: float) -> None:
        self.wait_s = math.ceil(wait_s)
        super().__init__(f"Too many attempts. Try again in {math.ceil(wait_s / 60)} min.")


@dataclass(frozen=True, eq=False)
class _Attempt:
    name: str
    address: str
    browser: str  # Its mark, or "" for a browser that is new to this name.
    at_s: float


@dataclass
class _SignIn:
    reviewer: Reviewer
    started_s: float
    seen_s: float


class Access:
    """All in memory, so a restart signs everyone out.

    The clock is the time of day, because a monotonic one stops while a laptop sleeps.
    """

    def __init__(self, reviewers: Reviewers, clock_s: Callable[[], float] = time.time) -> None:
        self.reviewers = reviewers
        self._clock_s = clock_s
        self._lock = threading.Lock()
        self._attempts: list[_Attempt] = []
        self._sign_ins: dict[str, _SignIn] = {}

    def sign_in(
        self, name: str, password: str, address: str, marks: Iterable[str] = ()
    ) -> str | None:
        """A new token, or None for a wrong name or password. `marks` are the browser's."""
        browser = self.mark_among(marks, name) or ""
        attempt = _Attempt(name_key(name)[:MAX_NAME_LENGTH], address, browser, self._clock_s())
        self._count(attempt)  # Before the slow check, or parallel guesses would all get through.
        if (reviewer := self.reviewers.verify(name, password)) is None:
            return None
        token = secrets.token_urlsafe(32)
        with self._lock:
            forgiven = attempt.name, address, browser
            self._attempts = [
                a for a in self._attempts if (a.name, a.address, a.browser) != forgiven
            ]
            self._sign_ins = {t: s for t, s in self._sign_ins.items() if self._is_live(s)}
            self._sign_ins[token] = _SignIn(reviewer, attempt.at_s, attempt.at_s)
        return token

    def new_mark(self, name: str) -> str:
        """For a browser that has just signed in. It outlasts a restart, but not a new password."""
        reviewer = self.reviewers.find(name)
        return _mark(reviewer, secrets.token_hex(8)) if reviewer else ""

    def mark_among(self, marks: Iterable[str], name: str) -> str | None:
        """The one that was made for this reviewer, if any was."""
        if reviewer := self.reviewers.find(name):
            for mark in marks:
                expected = _mark(reviewer, mark.partition("-")[0])
                if hmac.compare_digest(mark.encode(), expected.encode()):
                    return mark
        return None

    def reviewer(self, token: str) -> str | None:
        """Whose token it is. Removing the reviewer, or a new password, ends it."""
        with self._lock:
            sign_in = self._sign_ins.get(token)
            if sign_in and self._is_live(sign_in) and sign_in.reviewer in self.reviewers.all():
                sign_in.seen_s = self._clock_s()
                return sign_in.reviewer.name
            self._sign_ins.pop(token, None)
        return None

    def sign_out(self, token: str) -> None:
        with self._lock:
            self._sign_ins.pop(token, None)

    def _count(self, attempt: _Attempt) -> None:
        with self._lock:
            since_s = attempt.at_s - ATTEMPT_WINDOW_S
            self._attempts = [a for a in self._attempts if a.at_s > since_s]
            own = [
                a for a in self._attempts if (a.name, a.browser) == (attempt.name, attempt.browser)
            ]
            limits = [(own, ATTEMPTS_A_NAME)]
            from_there = sum(a.address == attempt.address for a in self._attempts)
            if from_there >= ATTEMPTS_AN_ADDRESS and not attempt.browser:
                own_there = [a for a in own if a.address == attempt.address]
                limits.append((own_there, ATTEMPTS_A_NAME_UNDER_SUSPICION))
            for alike, limit in limits:
                if len(alike) >= limit:
                    raise TooManyAttemptsError(alike[-limit].at_s - since_s)
            self._attempts.append(attempt)

    def _is_live(self, sign_in: _SignIn) -> bool:
        now_s = self._clock_s()
        return now_s - sign_in.seen_s < IDLE_S and now_s - sign_in.started_s < LONGEST_S


def _mark(reviewer: Reviewer, nonce: str) -> str:
    signature = hmac.new(reviewer.password_hash.encode(), nonce.encode(), "sha256").hexdigest()
    return f"{nonce}-{signature[:32]}"
