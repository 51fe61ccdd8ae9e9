"""What the views of one app share."""

from dataclasses import dataclass

from flask import current_app

from afscreen.review.access import Access
from afscreen.review.sources import Source


@dataclass(frozen=True)
class Site:
    source: Source
    access: Access


def site() -> Site:
    found: Site = current_app.extensions["site"]
    return found
