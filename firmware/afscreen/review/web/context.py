"""What the views of one app share."""

import logging
from dataclasses import dataclass, field

from flask import current_app, g, request

from afscreen.mysql import ServerError
from afscreen.review.access import Access
from afscreen.review.queries.access_log import Action
from afscreen.review.repository import Repository
from afscreen.review.sources import Source
from afscreen.review.studies.methods import Reanalysis
from afscreen.store import StoreError

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Site:
    source: Source
    access: Access
    reanalysis: Reanalysis = field(default_factory=Reanalysis)


def site() -> Site:
    found: Site = current_app.extensions["site"]
    return found


def log_access(
    repository: Repository, action: Action, record_id: str = "", detail: str = ""
) -> None:
    """A full disk must not keep a physician from a record, so then the line goes to stderr."""
    line = g.reviewer, request.remote_addr or "", action, record_id, detail
    try:
        repository.log_access(*line)
    except (StoreError, ServerError) as error:
        log.warning("Not in the access log (%s): %r from %s %s %r %r", error, *line)
