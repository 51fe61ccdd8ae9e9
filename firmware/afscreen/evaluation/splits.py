"""Which patients are held out, and the fold of each of the rest, by a hash of the name alone."""

import hashlib

HELD_OUT_SHARE = 0.2
# Holter sets have few patients, so a fifth of them would be too few to measure on.
HOLTER_HELD_OUT_SHARE = 0.4
FOLDS = 4


def is_held_out(patient: str, share: float = HELD_OUT_SHARE) -> bool:
    return _position("held-out", patient) < share


def fold_of(patient: str) -> int:
    return int(_position("fold", patient) * FOLDS)


def _position(purpose: str, patient: str) -> float:
    digest = hashlib.sha256(f"{purpose}:{patient}".encode()).digest()
    return int.from_bytes(digest[:6]) / 2**48
