"""Messages as a nurse should read them."""

import re

_CALL = "Call a technician."


def without_commands(message: str) -> str:
    """Put "Call a technician" in place of any advice to type a command or edit a file.

    Such advice is known by its backticks. The log and `afscreen doctor` still give
    the technician the whole message.
    """
    if "`" not in message:
        return message
    sentences = [_plain_part(sentence) for sentence in re.split(r"(?<=\.)\s+", message)]
    return " ".join([*filter(None, sentences), _CALL])


def _plain_part(sentence: str) -> str:
    if "`" not in sentence:
        return sentence
    *clauses, _ = re.split(r"(: |; |, or )", sentence[: sentence.index("`")])
    return "".join(clauses[:-1]) + "." if clauses else ""
