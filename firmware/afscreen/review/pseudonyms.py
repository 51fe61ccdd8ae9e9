"""Stand-in names for patients, in what is exported without identities."""

import hmac


def stand_in(key: bytes, patient: str) -> str:
    """A name for a patient from which their code can't be worked out without the source's key."""
    digest = hmac.new(key, patient.encode(errors="surrogateescape"), "sha256").hexdigest()
    return f"p{digest[:16]}"  # The letter keeps a spreadsheet from taking it for a number.
