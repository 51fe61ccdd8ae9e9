"""Sample files, written from the synthetic patient."""

import struct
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
