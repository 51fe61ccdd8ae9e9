"""What the networks share: their layers, the training loop and the export.

Time runs along the last axis of 2-D convolutions, in channels-last order and bfloat16. On a CPU
with AMX that trains three times as fast as plain 1-D convolutions.
"""

import io
import warnings
from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from afscreen.analysis.network import Network, Singles
from afscreen_gateware.common.arrays import Floats

BATCH = 32
TOP_RATE = 5e-3

Tick = Callable[[], None]


class Residual(nn.Module):
    def __init__(self, channels: int, kernel: int, dilation: int = 1) -> None:
        super().__init__()
        padding = (0, dilation * (kernel // 2))
        self.convolve = nn.Conv2d(
            channels, channels, (1, kernel), 1, padding, (1, dilation), bias=False
        )
        self.normalise = nn.BatchNorm2d(channels)
        nn.init.constant_(self.normalise.weight, 0.5)

    def forward(self, x: Tensor) -> Tensor:
        return torch.relu(x + self.normalise(self.convolve(x)))


def strided(inputs: int, outputs: int, kernel: int, stride: int) -> nn.Module:
    """Shortens time by `stride`, with each output centred on the inputs that it stands for."""
    padding = (0, (kernel - stride) // 2)
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, (1, kernel), (1, stride), padding, bias=False),
        nn.BatchNorm2d(outputs),
        nn.ReLU(),
    )


class Summary(nn.Module):
    """Class scores from the mean and the peak over time: AF is throughout, an extra beat once."""

    def __init__(self, channels: int, classes: int) -> None:
        super().__init__()
        self.score = nn.Sequential(nn.Dropout(0.15), nn.Conv2d(2 * channels, classes, 1))

    def forward(self, x: Tensor) -> Tensor:
        return self.score(torch.cat([x.mean(3, keepdim=True), x.amax(3, keepdim=True)], 1))


def batch_of(rows: Sequence[Floats | Singles]) -> Tensor:
    """Arrays of shape (channels, time) as one batch."""
    stacked = torch.from_numpy(np.stack(rows, dtype=np.float32))
    return stacked[:, :, None, :].contiguous(memory_format=torch.channels_last)


def loss_among(scores: Tensor, allowed: Tensor, smoothing: float) -> Tensor:
    """Cross-entropy in which each row may be of any of the classes that are `allowed` for it."""
    log_p = scores.log_softmax(1)
    right = log_p.masked_fill(~allowed, -torch.inf).logsumexp(1)
    return -((1 - smoothing) * right + smoothing * log_p.mean(1)).mean()


def fit(
    build: Callable[[], nn.Module],
    loss_of_batch: Callable[[nn.Module], Tensor],
    steps: int,
    seed: int,
    tick: Tick,
) -> nn.Module:
    """Train for a fixed number of steps on one thread, so that a seed gives one result."""
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    model = build().to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, TOP_RATE, total_steps=steps, pct_start=0.12
    )
    native_bf16 = torch.cpu._is_avx512_bf16_supported()  # Emulated, it is far slower than float32.
    for _ in range(steps):
        with torch.autocast("cpu", torch.bfloat16, enabled=native_bf16):
            loss = loss_of_batch(model)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        tick()
    return model.eval()


def export(model: nn.Module, *inputs: Floats | Singles) -> Network:
    """The model as ONNX, for inputs like these of any length."""
    names = [f"input{index}" for index in range(len(inputs))]
    file = io.BytesIO()
    with warnings.catch_warnings():
        # The newer exporter needs onnxscript, and writes this machine's paths into the file.
        warnings.simplefilter("ignore", DeprecationWarning)
        torch.onnx.export(
            model,
            tuple(batch_of([values]) for values in inputs),
            file,
            input_names=names,
            dynamic_axes={name: {3: f"{name}_time"} for name in names},
            opset_version=17,
            dynamo=False,
        )
    return Network(file.getvalue())
