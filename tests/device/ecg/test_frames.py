from hypothesis import given
from hypothesis import strategies as st

from afscreen_device.ecg.frames import FRAME_SIZE, Frame, FrameDecoder, encode_frame

frames = st.builds(Frame, st.integers(0, 2**32 - 1), st.integers(0, 1023), st.integers(0, 3))


@given(st.lists(st.tuples(st.binary(max_size=30), frames), max_size=20), st.integers(1, 40))
def test_frames_are_found_among_garbage_however_the_bytes_are_split(stream, size):
    data = b"".join(garbage + encode_frame(frame) for garbage, frame in stream)
    decoder = FrameDecoder()
    found = [f for start in range(0, len(data), size) for f in decoder.feed(data[start:][:size])]
    assert found == [frame for _, frame in stream]


def test_any_flipped_bit_loses_that_frame_and_no_other():
    sent = [Frame(n, 300 + n, 0) for n in range(3)]
    for bit in range(8 * FRAME_SIZE):
        data = bytearray(b"".join(map(encode_frame, sent)))
        data[FRAME_SIZE + bit // 8] ^= 1 << bit % 8
        assert FrameDecoder().feed(bytes(data)) == [sent[0], sent[2]]
