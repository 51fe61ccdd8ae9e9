"""Running a small ONNX network on one thread."""

from pathlib import Path

import numpy as np
import onnxruntime
from numpy.typing import NDArray

from afscreen_gateware.common.arrays import Floats

Singles = NDArray[np.float32]

SHIPPED = Path(__file__).with_name("models")


class Network:
    """Each input and the output have the shape (channels, time)."""

    def __init__(self, onnx: bytes) -> None:
        self.onnx = onnx
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        # It would keep a plan for every length of input, and a live signal brings thousands.
        options.enable_mem_pattern = False
        self._session = onnxruntime.InferenceSession(onnx, options, ["CPUExecutionProvider"])
        self._names = [node.name for node in self._session.get_inputs()]

    def __call__(self, *inputs: Floats | Singles) -> Floats:
        feed = {
            name: np.ascontiguousarray(values, dtype=np.float32)[None, :, None, :]
            for name, values in zip(self._names, inputs, strict=True)
        }
        return np.asarray(self._session.run(None, feed)[0][0, :, 0, :], dtype=np.float64)


def log_chances(scores: Floats) -> Floats:
    """Log probabilities from scores for each class, which run along the first axis."""
    lowered = scores - scores.max(axis=0)
    return np.asarray(lowered - np.log(np.exp(lowered).sum(axis=0)))


def load_network(path: Path) -> Network:
    onnx = path.read_bytes()
    try:
        return Network(onnx)
    except Exception as error:  # ONNX Runtime's many errors have no narrower base.
        raise ValueError(f"{path.name} is damaged") from error
