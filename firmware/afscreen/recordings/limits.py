"""How fast, how long and how large a recording may be."""

from afscreen.errors import AfscreenError

#: Below this, a QRS complex has too few samples to be timed or told from noise.
MIN_FS_HZ = 100
#: The fastest rate that is handed out. A faster recording is thinned as it is read.
MAX_FS_HZ = 2000
#: Laboratory amplifiers and sound cards stay below this.
MAX_FILE_FS_HZ = 100_000
#: A recorder that is set to either end of the range may have a clock that is this far off.
CLOCK_TOLERANCE = 0.01

#: Patch monitors record for 14 days, and a few for 30.
MAX_DAYS = 31
#: 14 days at 2,000 Hz, as text with a time column, take about 60 GB.
MAX_FILE_GB = 100
#: For a format that must be parsed whole, once it is unpacked. A 12-lead ECG takes under 1 MB,
#: and a spreadsheet with every row filled about 150.
MAX_WHOLE_MB = 256
#: An ECG a day for 25 years.
MAX_RECORDINGS = 10_000
#: Files are read this many samples at a time, so that memory does not grow with their length.
BLOCK_SAMPLES = 1 << 19

DAY_S = 86_400


def is_supported_rate(fs: float) -> bool:
    return MIN_FS_HZ * (1 - CLOCK_TOLERANCE) <= fs <= MAX_FILE_FS_HZ * (1 + CLOCK_TOLERANCE)


def check_duration(duration_s: float) -> None:
    if duration_s > MAX_DAYS * DAY_S:
        raise AfscreenError(f"it lasts over the limit of {MAX_DAYS} days: split it")


def check_whole_size(size: int) -> None:
    if size > MAX_WHOLE_MB * 1e6:
        raise AfscreenError(
            f"unpacked, it is over the limit of {MAX_WHOLE_MB} MB for its format: "
            "split it, or save it as a plain CSV or EDF file"
        )


def cut_short(claimed: str, held: str) -> AfscreenError:
    return AfscreenError(
        f"its header claims {claimed}, but the file holds {held}: it was cut short, copy it again"
    )
