"""How fast, how long and how large a recording may be."""

from afscreen.errors import AfscreenError

MIN_FS_HZ = 100
MAX_FS_HZ = 2000
#: A recorder that is set to either end of the range may have a clock that is this far off.
CLOCK_TOLERANCE = 0.01

#: Patch monitors record for 14 days, and a few for 30.
MAX_DAYS = 31
#: 14 days at the top rate, as text with a time column, take about 60 GB.
MAX_FILE_GB = 100
#: Files are read this many samples at a time, so that memory does not grow with their length.
BLOCK_SAMPLES = 1 << 21

DAY_S = 86_400


def is_supported_rate(fs: float) -> bool:
    return MIN_FS_HZ * (1 - CLOCK_TOLERANCE) <= fs <= MAX_FS_HZ * (1 + CLOCK_TOLERANCE)


def check_duration(duration_s: float) -> None:
    if duration_s > MAX_DAYS * DAY_S:
        raise AfscreenError(f"it lasts over the limit of {MAX_DAYS} days: split it")


def cut_short(claimed: str, held: str) -> AfscreenError:
    return AfscreenError(
        f"its header claims {claimed}, but the file holds {held}: it was cut short, copy it again"
    )
