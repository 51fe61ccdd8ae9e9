"""A wall display's pass: it opens the central station and nothing else.

A reviewer's sign-in ends after a shift, and when the server restarts. A display must outlast both,
without leaving every patient's record open to whoever walks past. The pass is signed with its
reviewer's password hash, so a new password or removing the reviewer ends it.
"""

import hmac
import re

from afscreen.review.reviewers import Reviewer, Reviewers

#: A display renews its pass as it runs, so this is how long it may be switched off.
LASTS_S = 24 * 3600
RENEW_AFTER_S = 3600


def new_pass(reviewer: Reviewer, now_s: float) -> str:
    return f"{int(now_s)}.{_signature(reviewer, int(now_s))}"


def holder_of(text: str, reviewers: Reviewers, now_s: float) -> tuple[Reviewer, float] | None:
    """Who made a pass, and its age. None if it is not one, or has ended."""
    if not (parts := re.fullmatch(r"([0-9]{1,12})\.([0-9a-f]{64})", text)):
        return None
    made_s, signature = int(parts[1]), parts[2]
    if abs(now_s - made_s) < LASTS_S:
        for reviewer in reviewers.all():
            if hmac.compare_digest(signature, _signature(reviewer, made_s)):
                return reviewer, now_s - made_s
    return None


def _signature(reviewer: Reviewer, made_s: int) -> str:
    return hmac.new(
        reviewer.password_hash.encode(), f"ward {made_s}".encode(), "sha256"
    ).hexdigest()
