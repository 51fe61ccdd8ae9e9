"""Prints docs/map-registers.md: `python -m afscreen_gateware.manual > docs/map-registers.md`."""

from dataclasses import fields

from afscreen_gateware import events, wire
from afscreen_gateware import registers as r


def _register_rows() -> str:
    rows = []
    for register in r.REGISTERS.values():
        default = register.default
        shown = f"{default:#x}" if default > 0xFFFF else default or ""
        rows.append(
            f"| {register.address:#04x} | `{register.name}` | {register.access} "
            f"| {register.bits} | {shown} | {register.meaning} |"
        )
    return "\n".join(rows)


def _record_rows() -> str:
    _, *others = fields(events.Event)
    names = ["sequence number", "`time_ms`, high half", "`time_ms`, low half"]
    names += [*(f"`{field.name}`" for field in others), "0", "checksum"]
    pairs = zip(names[::2], names[1::2], strict=True)
    return "\n".join(f"| {word} | {high} | {low} |" for word, (high, low) in enumerate(pairs))


def _codes(kind: type[wire.Command] | type[wire.Outcome]) -> str:
    return ", ".join(f"{code.name} is {code:#04x}" for code in kind)


def render() -> str:
    _, _, wire_format = (wire.__doc__ or "").partition("\n\n")
    return f"""\
# MAP engine: registers and SPI

Version {r.MAP_VERSION}. The driver also serves version 1, which has no `conditions`: its record's
checksum follows `amplitude`. This page is generated: edit `afscreen_gateware.registers`, then run
`python -m afscreen_gateware.manual > docs/map-registers.md`.
[map-engine.md](map-engine.md) explains what the values mean.

## Registers

Addresses count 32-bit words. A write keeps only the register's bits. A setting outside its range
gives meaningless events until it is put right. An empty default is 0, or set by the engine.

| Address | Name | Access | Bits | Default | Meaning |
|---|---|---|---|---|---|
{_register_rows()}

## Windows

| Address | Words | Holds |
|---|---|---|
| {r.SAMPLE_WINDOW:#x} | {r.BUFFER_SAMPLES} | Raw sample `n`, in word `n % {r.BUFFER_SAMPLES}`. \
Only those below `sample_count` are meaningful. |
| {r.EVENT_WINDOW:#x} | {r.FIFO_EVENTS * r.SLOT_WORDS} | The record with sequence number `n`, \
from word `n % {r.FIFO_EVENTS} * {r.SLOT_WORDS}`. |

Read `event_first` and `event_count`, read those records, save them, and write the last one's
number to `event_ack`. Sequence numbers wrap at {events.SEQUENCE_MODULUS:,}.

## Event record

The fields are those of `afscreen_gateware.events.Event`, and all but the first three and the last
are signed.

| Word | High half | Low half |
|---|---|---|
{_record_rows()}

The checksum starts at {events.CHECKSUM_SEED:#x}. For each half before it, rotate left by one bit
and add the half, within 16 bits.

## Wire format

{wire_format}
{_codes(wire.Command)}. {_codes(wire.Outcome)}: a PUSH found no room for all of its
samples, or the source is the ADC. The driver clocks at {wire.SPI_HZ // 1_000_000} MHz; SCLK must
stay below a quarter of the FPGA's clock.
"""


if __name__ == "__main__":
    print(render(), end="")
