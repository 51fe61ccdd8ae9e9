"""HL7 annotated ECG (aECG), an XML format. Of its elements, only the sequences are used."""

from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Opener, in_blocks
from afscreen.recordings.leads import Lead
from afscreen.recordings.names import standard_name
from afscreen.recordings.source import Source, parsing
from afscreen.recordings.twelve_lead import recordings_of
from afscreen.recordings.unit import MV_PER_UNIT, parse_unit

_LEAD_PREFIX = "MDC_ECG_LEAD_"
_S_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
_MV_PER_NANOVOLT = 1e-6


def read_aecg(source: Source, encoding: str) -> list[Opener]:
    """It is decoded here, as the parser knows no Asian code page. All that is used is ASCII."""
    with parsing("HL7 aECG file"):
        try:
            root = ElementTree.fromstring(source.whole().decode(encoding, "replace").strip())
        except DefusedXmlException:
            raise AfscreenError(
                "it is XML that defines entities, which no aECG does: export it again"
            ) from None
        for parent in root.findall(".//{*}derivation/.."):  # Median beats, and filtered copies.
            for derived in parent.findall("{*}derivation"):
                parent.remove(derived)
        groups = root.findall(".//{*}sequenceSet") or [root]
        leads = [lead for group in groups for lead in _leads(group)]
    return recordings_of("HL7 aECG", leads)


def _leads(group: Element) -> Iterator[Lead]:
    fs = _rate(group.find(".//{*}increment"))
    for sequence in group.iterfind(".//{*}sequence"):
        code, digits = sequence.find("{*}code"), sequence.findtext(".//{*}digits")
        name = "" if code is None else code.get("code", "")
        if not digits or not name.upper().startswith(_LEAD_PREFIX):
            continue
        counts = np.array(digits.split(), np.float64)
        mv_per_count = _millivolts(sequence.find(".//{*}scale"))
        zero_mv = _millivolts(sequence.find(".//{*}origin")) if mv_per_count else None
        yield Lead(
            label=standard_name(name) or name[len(_LEAD_PREFIX) :],
            about="ECG",
            unit="mV" if mv_per_count else "",
            fs=fs,
            samples=counts.size,
            blocks=partial(in_blocks, counts, mv_per_count or 1.0, zero_mv or 0.0),
        )


def _rate(increment: Element | None) -> float | None:
    if increment is None:
        return None
    step_s = float(increment.attrib["value"]) * _S_PER_UNIT.get(increment.get("unit", "s"), 0)
    return round(1 / step_s, 4) if step_s > 0 else None


def _millivolts(quantity: Element | None) -> float | None:
    """None if it is absent, or in no unit of voltage."""
    if quantity is None:
        return None
    value, name = float(quantity.attrib["value"]), quantity.get("unit", "")
    if name == "nV":
        return value * _MV_PER_NANOVOLT
    unit = parse_unit(name)
    return value * MV_PER_UNIT[unit] if unit in MV_PER_UNIT else None
