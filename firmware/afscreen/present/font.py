"""The one typeface of the touchscreen, the reports and the plots."""

from pathlib import Path

FAMILY = "Inter"


def font_file(bold: bool) -> Path:
    return Path(__file__).with_name("fonts") / f"{FAMILY}-{'SemiBold' if bold else 'Regular'}.ttf"
