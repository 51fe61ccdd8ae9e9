"""From a record to the bytes of a file."""

import io
import re
import zipfile
from datetime import tzinfo

from afscreen.export import facts, wfdb_record
from afscreen.export.fhir import fhir_bytes
from afscreen.export.table import csv_bytes
from afscreen.export.trend import Trend
from afscreen.present.formats import Download, Format, Paper
from afscreen.records.screen import ScreenRecord


def render(
    record: ScreenRecord,
    format: Format,
    *,
    device: str = "",
    paper: Paper = Paper.A4,
    zone: tzinfo | None = None,
    stem: str | None = None,
) -> Download:
    """One screen as one file; WFDB's three come as a zip. The same record gives the same bytes.

    Args:
        device: The name or id of the device that recorded it.
        zone: For the time on a PDF; by default this computer's. Data files are in UTC.
        stem: The file's name without its suffix; by default from the record's time and id.
    """
    format, stem = Format(format), stem or facts.screen_stem(record)
    match format:
        case Format.PDF:
            from afscreen.export.pdf.screen import screen_pdf

            content = screen_pdf(record, device, Paper(paper), zone)
        case Format.EDF:
            from afscreen.export.edf import edf_bytes

            content = edf_bytes(record, device)
        case Format.WFDB:
            content = _zipped(wfdb_record.wfdb_files(record, device, _record_name(stem)))
        case Format.CSV:
            content = csv_bytes(record, device)
        case Format.FHIR:
            content = fhir_bytes(record, device)
    return Download(stem + format.suffix, format.media_type, content)


def render_files(
    record: ScreenRecord,
    format: Format,
    *,
    device: str = "",
    paper: Paper = Paper.A4,
    stem: str | None = None,
) -> dict[str, bytes]:
    """As `render`, for a folder: each file's content by its name, and WFDB not zipped."""
    if format == Format.WFDB:
        name = _record_name(stem or facts.screen_stem(record))
        return wfdb_record.wfdb_files(record, device, name)
    download = render(record, format, device=device, paper=paper, stem=stem)
    return {download.name: download.content}


def render_trend(
    trend: Trend, *, device: str = "", paper: Paper = Paper.A4, zone: tzinfo | None = None
) -> Download:
    """A MAP or risk session as a PDF: a page of trends, then any alarms and their signal."""
    from afscreen.export.pdf.trend import trend_pdf

    content = trend_pdf(trend, device, Paper(paper), zone)
    return Download(trend.stem + Format.PDF.suffix, Format.PDF.media_type, content)


def _record_name(stem: str) -> str:
    """WFDB allows only these characters."""
    return re.sub(r"[^A-Za-z0-9_-]", "_", stem)


def _zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # With a fixed date.
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
