import pytest

from afscreen.present.bedside import without_commands


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("No sensor. Check its cable.", "No sensor. Check its cable."),
        (
            "The sketch is too old: run `afscreen arduino flash`.",
            "The sketch is too old. Call a technician.",
        ),
        (
            "It did not start: check its power, or run `afscreen gateware flash`.",
            "It did not start: check its power. Call a technician.",
        ),
        (
            "It is not set up. Run `afscreen db init` as its administrator.",
            "It is not set up. Call a technician.",
        ),
        ("Add `dtparam=spi=on` to config.txt.", "Call a technician."),
    ],
)
def test_advice_to_type_a_command_gives_way_to_a_technician(message, shown):
    assert without_commands(message) == shown
