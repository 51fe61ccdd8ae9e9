"""Everything that the review reads and writes. `afscreen.review.queries` has each part."""

from afscreen.review.queries.access_log import AccessLogQueries
from afscreen.review.queries.base import Arrival, NotFoundError, Row
from afscreen.review.queries.entries import EntryQueries
from afscreen.review.queries.screens import ScreenQueries
from afscreen.review.queries.sessions import SessionQueries
from afscreen.review.queries.studies import StudyQueries
from afscreen.review.queries.ward import WardQueries
from afscreen.review.study import Judged
from afscreen.store.errors import DamagedRecordError

__all__ = ["Arrival", "DamagedRecordError", "Judged", "NotFoundError", "Repository", "Row"]


class Repository(
    ScreenQueries, EntryQueries, SessionQueries, StudyQueries, AccessLogQueries, WardQueries
):
    """An open connection to the records, for one thread. `afscreen.review.sources` opens one."""
