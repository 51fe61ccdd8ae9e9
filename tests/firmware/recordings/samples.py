"""Sample files, written from the synthetic patient."""

import io
import struct
import zipfile
from functools import cache

import numpy as np

from afscreen_device.patient import Rhythm, synthetic_ecg


@cache
def _patient():
    return synthetic_ecg(Rhythm.SINUS, 40, heart_rate_bpm=72).ecg_mv


def ecg_at(times_s):
    """Millivolts, to the microvolt, at any times within 40 s."""
    return np.interp(times_s, np.arange(_patient().size) / 250, _patient()).round(3)


def ecg(fs=250, duration_s=8):
    return ecg_at(np.arange(round(duration_s * fs)) / fs)


def counts(ecg_mv, rest=338, mv_per_count=5000 / 1024 / 1100):
    return np.rint(rest + ecg_mv / mv_per_count).astype(int)


def stamp(time_s):
    ms = round(time_s * 1000) % 86_400_000
    return f"{ms // 3_600_000:02}:{ms // 60_000 % 60:02}:{ms // 1000 % 60:02}.{ms % 1000:03}"


APPLE_KEYS = {
    "en": "Name|Date of Birth|Recorded Date|Classification|Symptoms|Software Version|Device"
    "|Sample Rate|Lead|Unit|Lead I| hertz|µV",
    "de": "Name|Geburtstag|Aufzeichnungsdatum|Klassifizierung|Symptome|Softwareversion|Gerät"
    "|Messrate|Ableitung|Einheit|Ableitung I|\xa0Hertz|μV",
    "fr": "Nom|Date de naissance|Enregistré le|Classification|Symptômes|Version du logiciel"
    "|Appareil|Fréquence d'échantillonnage|Dérivation|Unité|Dérivation I| hertz|µV",
    "ru": "Имя|Дата рождения|Дата записи|Классификация|Симптомы|Версия ПО|Устройство"
    "|Частота замеров|Отведение|Единица|Отведение I| герц|мкВ",
    "zh": "姓名|出生日期|记录日期|分类|症状|软件版本|设备|取样速率|导联|单位|导联I|赫兹|µV",
}


def apple_csv(ecg_mv, fs=512.0, language="en", decimal="."):
    *keys, lead, hertz, unit = APPLE_KEYS[language].split("|")
    rate = f"{fs:g}".replace(".", decimal) + hertz
    values = ["Jane Doe", '"Jan 2, 1950"', "2020-02-05 09:14:40 -0400", "Sinus Rhythm", ""]
    values += ["1.90", '"Watch6,2"', rate, lead, unit]
    rows = [f"{key},{value}" for key, value in zip(keys, values, strict=True)]
    samples = [f"{mv * 1000:.3f}".rstrip("0").rstrip(".").replace(".", decimal) for mv in ecg_mv]
    return "\n".join([*rows[:8], "", "", *rows[8:], "", *samples]) + "\n"


def atc_block(name, body):
    block = name + struct.pack("<I", len(body)) + body
    return block + struct.pack("<I", sum(block))


def atc(leads, fs=300, resolution_nv=500):
    """`leads` maps a block's id to its counts."""
    blocks = [
        atc_block(b"info", b"Jane Doe".ljust(264, b"\0")),
        atc_block(b"fmt ", struct.pack("<BHHBH", 1, fs, resolution_nv, 0, 0)),
        *(atc_block(name, np.array(values, "<i2").tobytes()) for name, values in leads.items()),
        atc_block(b"ann ", bytes(10)),
    ]
    return b"ALIVE\0\0\0" + struct.pack("<I", 4) + b"".join(blocks)


def pulse_wave(fs=250, duration_s=8):
    """A quick rise and a slow fall, as a finger's pulse has."""
    phase = np.arange(round(duration_s * fs)) / fs * 1.2 % 1
    return (
        np.exp(-(((phase - 0.3) / 0.1) ** 2)) + np.exp(-(((phase - 0.55) / 0.2) ** 2)) / 2
    ).round(3)


def table(*columns, header=None, delimiter=","):
    rows = [delimiter.join(map(str, row)) for row in zip(*columns, strict=True)]
    return [header, *rows] if header else rows


def edf_bytes(signals, seconds=8, pad=bytes.ljust, date=b"05.04.31"):
    """`signals` maps a label to its unit and its values, which are also its digital ones."""

    def fields(*pairs):
        return b"".join(pad(v if isinstance(v, bytes) else str(v).encode(), n) for v, n in pairs)

    count = len(signals)
    head = fields((0, 8), ("X", 80), ("X", 80), (date, 8), ("9.30.0", 8), (256 * (count + 1), 8))
    head += fields(("", 44), (seconds, 8), (1, 8), (count, 4))
    records = [
        np.array(values, "<i2").reshape(seconds, len(values) // seconds)
        for _, values in signals.values()
    ]
    rows = [
        (label, "", unit, -32767, 32767, -32767, 32767, "", record.shape[1], "")
        for (label, (unit, _)), record in zip(signals.items(), records, strict=True)
    ]
    for column, size in zip(
        zip(*rows, strict=True), (16, 80, 8, 8, 8, 8, 8, 80, 8, 32), strict=True
    ):
        head += fields(*((value, size) for value in column))
    return head + np.hstack(records).tobytes()


def aecg_series(leads, increment='value="0.002" unit="s"', extra="", tag="series"):
    sequences = [("TIME_ABSOLUTE", f'<head value="20310405093000"/><increment {increment}/>')]
    for name, ecg_mv in leads.items():
        digits = " ".join(map(str, np.rint((ecg_mv - 0.1) * 400).astype(int)))
        scale = '<origin value="0.1" unit="mV"/><scale value="2.5" unit="uV"/>'
        sequences.append((f"MDC_ECG_LEAD_{name}", f"{scale}<digits>{digits}</digits>"))
    body = "".join(
        f'<component><sequence><code code="{code}"/><value>{value}</value></sequence></component>'
        for code, value in sequences
    )
    return f"<{tag}><component><sequenceSet>{body}</sequenceSet></component>{extra}</{tag}>"


def aecg(*series):
    body = "".join(f"<component>{each}</component>" for each in series)
    return (
        '<?xml version="1.0"?>\n<!-- <note> -->\n<AnnotatedECG xmlns="urn:hl7-org:v3">'
        f"<subject><name>Jane Doe</name></subject>{body}</AnnotatedECG>"
    )


def withings_csv(*ecgs_mv):
    header = "date,type,frequency,duration,wearposition,signal,doctor_assessment,doctor_name"
    signals = (",".join(str(round(mv * 1000)) for mv in ecg_mv) for ecg_mv in ecgs_mv)
    rows = (f'"2031-04-05 09:30:00",ecg,300,30,1,"{signal}",,Jane Doe' for signal in signals)
    return "\n".join([header, *rows]) + "\n"


def fitbit_csv(ecg_mv, between="  "):
    samples = between.join(str(round(mv * 10922)) for mv in ecg_mv)
    return (
        "reading_id,reading_time,result_classification,heart_rate,waveform_samples\n"
        f"ab12,Sat Apr 05 09:30:00 UTC 2031,NSR,72,[{samples}]\n"
    )


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()
