"""Keeping a job's fault in that job."""

import logging
from collections.abc import Callable
from typing import ParamSpec

from afscreen.daemon.job import Job, describe_failure

#: A fault that comes every turn is logged this often, so that it can't fill the card.
LOG_EVERY_S = 60.0

P = ParamSpec("P")

log = logging.getLogger(__name__)


class Faults:
    def __init__(self, timer: Callable[[], float]) -> None:
        self._timer = timer
        self._logged: dict[tuple[type, type], tuple[float, str]] = {}

    def call(self, job: Job, method: Callable[P, None], *args: P.args, **kwargs: P.kwargs) -> None:
        """Call one of a job's methods. If it raises, tell the job, and let the daemon go on."""
        try:
            method(*args, **kwargs)
        except Exception as error:
            try:
                job.fail(self.describe(job, error))
            except Exception as second:
                self.describe(job, second)

    def describe(self, part: object, error: Exception) -> str:
        """A fault of this part of the daemon, in words for the user."""
        kind, now_s = (type(part), type(error)), self._timer()
        if kind not in self._logged or now_s - self._logged[kind][0] >= LOG_EVERY_S:
            log.error("%s failed, and the daemon goes on: %s", type(part).__name__, error)
            self._logged[kind] = now_s, describe_failure(error)
        return self._logged[kind][1]
