"""`afscreen train` from end to end, on a few synthetic records. It needs PyTorch."""

import pytest

from afscreen import screen
from afscreen.analysis.model import load_model, shipped_model
from tests.firmware.analysis.waves import af_ecg, sinus_ecg

pytest.importorskip("torch", reason="needs the train extra")


def test_every_network_is_fitted_and_a_resumed_run_gives_the_same_model(cli, tmp_path, data):
    for out in ("first", "resumed"):
        run = cli(
            "train", *data, "--effort", 0.002, "--work", tmp_path / "work", "--out", tmp_path / out
        )
        assert run.code == 0, run.err
    for file in (tmp_path / "first").glob("*[!z]"):
        assert file.read_bytes() == (tmp_path / "resumed" / file.name).read_bytes()
    assert (
        len(list((tmp_path / "work").iterdir()))
        == len(list((tmp_path / "first").glob("*.onnx")))
        == 12
    )
    model = load_model(tmp_path / "first")
    assert not set(model.manifest.seen) & set(shipped_model().manifest.seen)
    af, sinus = (
        screen(x, 250, model=model).probabilities for x in (af_ecg(seed=99), sinus_ecg(seed=99))
    )
    assert af["af"] > 0.5 > sinus["af"]


def test_networks_that_are_kept_or_have_no_data_stay_as_shipped(cli, tmp_path, data):
    run = cli("train", data[0], "--keep-readers", "--effort", 0.002, "--out", tmp_path)
    assert run.code == 0, run.err
    model, shipped = load_model(tmp_path), shipped_model()
    assert model.detector.onnx == shipped.detector.onnx
    assert model.fast_wide.onnx == shipped.fast_wide.onnx
    assert set(model.manifest.seen) > set(shipped.manifest.seen)
