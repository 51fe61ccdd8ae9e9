"""Knowing a file by its content, and finding the recordings in it.

To add a format, give it a reader that returns an `Opener` for each recording, and a test of its
first bytes in `recordings_in_file`. A reader that needs a slow library is imported on first use.
"""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from afscreen.errors import AfscreenError
from afscreen.recordings import archive, arrays, atc, json_file, list_cells
from afscreen.recordings.channel import Channel, Opener, Request
from afscreen.recordings.edf import is_edf, read_edf
from afscreen.recordings.source import Source
from afscreen.recordings.text.delimited import read_text
from afscreen.recordings.text.lines import plain, text_chunks, text_encoding

_CONVERT = "export it as EDF, DICOM, HL7 aECG or CSV"
_UNPACK = "unpack it"
_NO_SAMPLES = "which holds no samples: export the ECG's data, as CSV or EDF"
#: Formats that are not read, by a pattern that their first bytes match.
_UNREAD = {
    rb"%PDF": f"a PDF, {_NO_SAMPLES}",
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*|....ftyphei": f"a picture, {_NO_SAMPLES}",
    rb"\{\\rtf": "rich text: save it as plain text",
    rb"\xd0\xcf\x11\xe0": "an old Excel spreadsheet or Office file: save it as .xlsx or CSV",
    rb"\x1f\x8b": f"compressed with gzip: {_UNPACK}",
    rb"BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd": f"compressed with bzip2, xz or zstd: {_UNPACK}",
    rb"7z\xbc\xaf|Rar!|.{257}ustar": f"a 7-Zip, RAR or tar archive: {_UNPACK}",
    rb"MATLAB 7\.3": "a MATLAB 7.3 file, which is HDF5: save it with -v7",
    rb"\x89HDF": f"HDF5: {_CONVERT}",
    rb"PAR1": "Parquet: save it as CSV",
    rb"SQLite format": "an SQLite database: save the ECG's table as CSV",
    rb"\x80[\x04\x05]\x95": "a Python pickle, which is unsafe to load: save it as .npy or CSV",
    rb"RIFF....WAVE|fLaC": f"sound (WAV or FLAC): {_CONVERT}",
    rb".{16}SCPECG": f"SCP-ECG: {_CONVERT}",
    rb"ISHNE1": f"an ISHNE Holter file: {_CONVERT}",
    rb"@ MFR": f"MFER: {_CONVERT}",
    rb"GDF \d": f"GDF: {_CONVERT}",
    rb"XDF:": f"XDF: {_CONVERT}",
    rb"TDSm": f"LabVIEW TDMS: {_CONVERT}",
    rb".{8}\.FIT": f"a Garmin FIT file: {_CONVERT}",
    rb"MSH\|\^": f"an HL7 version 2 message: {_CONVERT}",
    rb"Brain ?Vision": f"BrainVision: {_CONVERT}",
}
#: And those that have no signature, by their suffix.
_UNREAD_SUFFIXES = {".acq": "a BIOPAC file", ".adicht": "a LabChart file", ".scp": "SCP-ECG"}
#: XML that is not aECG, by its root element.
_OTHER_XML = {
    "healthdata": "Apple Health's export.xml, which has no ECG samples: give export.zip",
    "restingecg": f"GE MUSE XML: {_CONVERT}",
    "restingecgdata": f"Philips Sierra XML: {_CONVERT}",
    "cardiologyxml": f"GE CardioSoft XML: {_CONVERT}",
    "clinicaldocument": f"an HL7 CDA document, {_NO_SAMPLES}",
    "html": f"a web page, {_NO_SAMPLES}",
    "svg": f"a picture, {_NO_SAMPLES}",
}
_AECG_ROOT = "annotatedecg"
_DICOM_MARK = slice(128, 132), b"DICM"
_WFDB_SUFFIXES = {".hea", ".dat", ".mat"}


def recordings_in_file(source: Source) -> Sequence[Opener] | archive.Archive:
    """What opens each recording in it; or, for a zip archive of files, the archive."""
    if not source.size:
        raise AfscreenError("it is empty: record or copy it again")
    head = source.head()
    encoding = text_encoding(head)
    if head.startswith(atc.SIGNATURE):
        return [partial(atc.read_atc, source)]
    if is_edf(head):
        return [partial(read_edf, source)]
    if _is_dicom(head):
        from afscreen.recordings.dicom import read_dicom

        return read_dicom(source)
    if source.path and (header := _wfdb_header(source.path)):
        marked = head.startswith((arrays.NUMPY_SIGNATURE, *archive.SIGNATURES))
        if source.path.suffix.lower() in _WFDB_SUFFIXES or not (encoding or marked):
            return wfdb_openers(header)
    if head.startswith(archive.SIGNATURES):
        return _zipped(source)
    if head.startswith(arrays.NUMPY_SIGNATURE):
        return arrays.read_numpy(source)
    if arrays.is_matlab(head):
        return arrays.read_matlab(source)
    for signature, kind in _UNREAD.items():
        if re.match(signature, head, re.DOTALL):
            raise AfscreenError(f"it is {kind}")
    if encoding:
        return _textual(source, encoding, _decoded(head, encoding))
    if source.path and (suffix := source.path.suffix.lower()) in _UNREAD_SUFFIXES:
        raise AfscreenError(f"it is {_UNREAD_SUFFIXES[suffix]}: {_CONVERT}")
    raise AfscreenError(
        "it is in no known format: if it is a signal file, put its WFDB header (.hea) beside it"
    )


def wfdb_openers(header: Path) -> list[Opener]:
    from afscreen.recordings.wfdb_record import read_wfdb

    return [partial(read_wfdb, header)]


def is_ecg_format(head: bytes) -> bool:
    """Whether a file that starts so is worth opening, among an archive's many others."""
    if head.startswith(atc.SIGNATURE) or is_edf(head) or _is_dicom(head):
        return True
    encoding = text_encoding(head)
    start = _decoded(head, encoding) if encoding else ""
    return _xml_root(start) == _AECG_ROOT or bool(list_cells.watch_export(start))


def _wfdb_header(path: Path) -> Path | None:
    return next(filter(Path.is_file, map(path.with_suffix, (".hea", ".HEA"))), None)


def _decoded(head: bytes, encoding: str) -> str:
    return re.sub("\r\n?", "\n", plain(head.decode(encoding, "replace")))


def _is_dicom(head: bytes) -> bool:
    place, mark = _DICOM_MARK
    return head[place] == mark


def _zipped(source: Source) -> Sequence[Opener] | archive.Archive:
    zipped = archive.Archive(source)
    names = zipped.names
    if "xl/workbook.xml" in names:
        from afscreen.recordings.spreadsheet import read_workbook

        zipped.check_unpacked_size()
        return read_workbook(source)
    if names and all(name.endswith(".npy") for name in names):
        zipped.check_unpacked_size()
        return arrays.read_numpy(source)
    if "content.xml" in names or "[Content_Types].xml" in names:
        raise AfscreenError("it is an OpenDocument or Office file: save it as .xlsx or CSV")
    return zipped


def _textual(source: Source, encoding: str, start: str) -> Sequence[Opener]:
    root = _xml_root(start)
    if root == _AECG_ROOT:
        from afscreen.recordings.aecg import read_aecg

        return read_aecg(source, encoding)
    if root is not None:
        raise AfscreenError(f"it is {_OTHER_XML.get(root, f'XML, but not HL7 aECG: {_CONVERT}')}")
    if json_file.is_json(start):
        return json_file.read_json(source, encoding)
    if list_cells.has_list_cells(start):
        return list_cells.read_list_cells(source, encoding)
    return [partial(_read_delimited, source, encoding)]


def _xml_root(start: str) -> str | None:
    """In lower case; empty if it is XML whose root is not in sight, and None if it is not XML."""
    if not re.match(r"\s*<(\?xml|!|[\w:]+(\s+[\w:]+=|>\s*<))", start):
        return None
    bare = re.sub(r"<!--.*?(-->|$)", "", start, flags=re.DOTALL)
    root = re.search(r"<!DOCTYPE\s+(\w+)|<(?:\w+:)?(\w+)", bare, re.IGNORECASE)
    return (root[1] or root[2]).casefold() if root else ""


def _read_delimited(source: Source, encoding: str, request: Request) -> Channel:
    return read_text(text_chunks(source, encoding), request)
