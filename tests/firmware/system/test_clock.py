from afscreen.system.clock import clock_is_trusted


def put(path, content=b""):
    path.parent.mkdir(parents=True)
    path.write_bytes(content)


def test_a_pis_clock_is_trusted_only_once_the_network_has_set_it(tmp_path):
    assert clock_is_trusted(tmp_path)
    put(tmp_path / "proc/device-tree/model", b"Raspberry Pi 4 Model B Rev 1.4\0")
    assert not clock_is_trusted(tmp_path)
    put(tmp_path / "run/systemd/timesync/synchronized")
    assert clock_is_trusted(tmp_path)
