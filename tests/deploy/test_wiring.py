import wiring
from afscreen_device.pi.pins import PINS

#: The 40-pin header's GPIO numbers, by place.
HEADER = {8: 14, 10: 15, 11: 17, 12: 18, 13: 27, 15: 22, 16: 23, 19: 10, 21: 9, 23: 11, 24: 8}


def test_the_build_guide_is_current():
    assert wiring.GUIDE.read_text() == wiring.guide()
    assert wiring.DIAGRAM.read_text() == wiring.diagram()


def test_each_pin_is_used_once_and_is_where_the_guide_says():
    assert len({pin.gpio for pin in PINS}) == len(PINS)
    assert [HEADER[pin.header] for pin in PINS] == [pin.gpio for pin in PINS]
