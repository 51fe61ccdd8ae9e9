import pytest

from afscreen import read_recording


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """`read(content, fs=250)` reads text, lines or bytes from a file whose name says nothing."""
    path = tmp_path_factory.mktemp("recordings") / "sample"

    def write_and_read(content, **options):
        if isinstance(content, list):
            content = "".join(f"{line}\n" for line in content)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_recording(path, **options)

    return write_and_read
