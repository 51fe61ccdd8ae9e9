"""DICOM waveforms. Only the waveform is decoded: the patient's elements never are."""

import io
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from functools import partial

import numpy as np
import pydicom
from numpy.typing import NDArray
from pydicom.uid import DeflatedExplicitVRLittleEndian
from pydicom.waveforms.numpy_handler import multiplex_array

from afscreen.recordings.channel import Floats, Opener, in_blocks
from afscreen.recordings.leads import Lead
from afscreen.recordings.limits import cut_short
from afscreen.recordings.names import standard_name
from afscreen.recordings.source import HEAD_BYTES, Source, check_inflated_size, parsing
from afscreen.recordings.twelve_lead import recordings_of

#: SCP-ECG's codes are `5.6.3-9-N` and IEEE 11073's are `2:N`, with the same numbers.
_LEAD_CODE = re.compile(r"(?:5\.6\.3-9-|2:)(\d+)")
_LEADS = {1: "I", 2: "II", 61: "III", 62: "aVR", 63: "aVL", 64: "aVF"}
_LEADS |= {number + 2: f"V{number}" for number in range(1, 7)}
#: Where the length of the file's own header stands. The data set follows that header.
_META_LENGTH = struct.Struct("<140xI")


def read_dicom(source: Source) -> list[Opener]:
    content = source.whole()
    # pydicom warns of each element that bends the standard, and most carts write some.
    with parsing("DICOM file"), warnings.catch_warnings(action="ignore"):
        if DeflatedExplicitVRLittleEndian.encode() in content[:HEAD_BYTES]:
            start = _META_LENGTH.size + _META_LENGTH.unpack_from(content)[0]
            check_inflated_size(content[start:], -zlib.MAX_WBITS)
        dataset = pydicom.dcmread(io.BytesIO(content), specific_tags=["WaveformSequence"])
        groups = list(enumerate(dataset.get("WaveformSequence", [])))
        measured = [each for each in groups if each[1].get("WaveformOriginality") != "DERIVED"]
        leads = [lead for index, _ in measured or groups for lead in _leads(dataset, index)]
    return recordings_of("DICOM", leads)


def _leads(dataset: pydicom.Dataset, index: int) -> Iterator[Lead]:
    group = dataset.WaveformSequence[index]
    claimed = group.NumberOfWaveformSamples
    frame_bytes = group.NumberOfWaveformChannels * group.WaveformBitsAllocated // 8
    if claimed * frame_bytes > len(group.WaveformData):
        raise cut_short(f"{claimed:,} samples", f"{len(group.WaveformData) // frame_bytes:,}")
    counts = multiplex_array(dataset, index, as_raw=True)
    padding = np.frombuffer(group.get("WaveformPaddingValue") or b"", counts.dtype)[:1]
    if dataset.original_encoding[1] is False:  # Big-endian, which pydicom leaves as it is.
        counts, padding = counts.byteswap(), padding.byteswap()
    for column, channel in enumerate(group.ChannelDefinitionSequence):
        units = channel.get("ChannelSensitivityUnitsSequence")
        gain = float(channel.get("ChannelSensitivity") or 1)
        gain *= float(channel.get("ChannelSensitivityCorrectionFactor") or 1)
        zero = float(channel.get("ChannelBaseline") or 0)
        yield Lead(
            label=_label(channel) or str(column + 1),
            unit=str(units[0].CodeValue) if units else "",
            fs=float(group.SamplingFrequency),
            samples=claimed,
            blocks=partial(_blocks, counts[:, column], padding, gain, zero),
        )


def _label(channel: pydicom.Dataset) -> str:
    source = (channel.get("ChannelSourceSequence") or [pydicom.Dataset()])[0]
    code = _LEAD_CODE.fullmatch(str(source.get("CodeValue", "")))
    if code and int(code[1]) in _LEADS:
        return _LEADS[int(code[1])]
    name = str(source.get("CodeMeaning") or channel.get("ChannelLabel") or "")
    return (name.casefold().startswith("lead") and standard_name(name)) or name


def _blocks(
    counts: NDArray[np.integer], padding: NDArray[np.integer], gain: float, zero: float
) -> Iterator[Floats]:
    return in_blocks(np.where(np.isin(counts, padding), np.nan, counts), gain, zero)
