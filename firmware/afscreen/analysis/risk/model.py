"""A fitted risk model, and the JSON that holds it."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated

import msgspec
import numpy as np

from afscreen.analysis.risk.network import FuzzyNetwork
from afscreen.analysis.risk.result import PARAMETERS, Parameters
from afscreen.errors import AfscreenError
from afscreen_gateware.common.arrays import Floats

# Raise this whenever the file's layout or a parameter's definition changes. Format 1 had the
# paper's 15 inputs in every model, and is still read; format 2 names those that a model uses.
FORMAT = 2
SHIPPED = Path(__file__).with_name("model.json")
# A hundred rules and the fingerprints of 100,000 recordings fit in this.
MAX_BYTES = 8_000_000
# Inputs are held within this many deviations: further out, no rule was fitted.
MAX_DEVIATIONS = 3.0
MAX_DRIVERS = 3
# A calm patient's index wanders by about this much from one window to the next.
MIN_EFFECT = 0.02

_Positive = Annotated[float, msgspec.Meta(ge=1e-6, le=1e9)]
_Finite = Annotated[float, msgspec.Meta(ge=-1e9, le=1e9)]


@dataclass(frozen=True)
class Scale:
    """input = (x − mean) / deviation. x is the value, or log(value + log_offset) if that is set."""

    log_offset: _Positive | None
    mean: _Finite
    deviation: _Positive

    def input_of(self, values: Floats) -> Floats:
        x = values if self.log_offset is None else np.log(values + self.log_offset)
        return np.clip((x - self.mean) / self.deviation, -MAX_DEVIATIONS, MAX_DEVIATIONS)

    def value_of(self, scaled: float) -> float:
        x = self.mean + scaled * self.deviation
        return x if self.log_offset is None else max(float(np.exp(x)) - self.log_offset, 0.0)


@dataclass(frozen=True)
class Membership:
    centre: _Finite
    width: _Positive


@dataclass(frozen=True)
class Rule:
    index: Annotated[float, msgspec.Meta(ge=0, le=1)]
    when: dict[str, Membership]


@dataclass(frozen=True)
class RiskModel:
    """
    Attributes:
        trained_on: In words, what it was fitted on; `seen` has those recordings' fingerprints.
        scales: One for each parameter that is an input. The others can't move the index.
    """

    format: int
    trained_on: str
    scales: dict[str, Scale]
    rules: list[Rule]
    seen: list[str]

    def __post_init__(self) -> None:
        if not 1 <= self.format <= FORMAT:
            raise ValueError(f"it is in format {self.format}, and the newest known is {FORMAT}")
        if unknown := sorted(set(self.scales) - set(PARAMETERS)):
            raise ValueError(f"{unknown[0]} is not a parameter")
        same_inputs = all(set(rule.when) == set(self.scales) for rule in self.rules)
        if not (self.rules and self.scales and same_inputs):
            raise ValueError("it needs at least one rule, and each input in every rule and scale")

    @cached_property
    def network(self) -> FuzzyNetwork:
        terms = [[rule.when[name] for name in self.scales] for rule in self.rules]
        return FuzzyNetwork(
            np.array([[term.centre for term in row] for row in terms]),
            np.array([[term.width for term in row] for row in terms]),
            np.array([rule.index for rule in self.rules]),
        )

    @cached_property
    def algorithm(self) -> str:
        digest = hashlib.sha256(msgspec.json.encode([self.scales, self.rules])).hexdigest()
        return f"risk-{FORMAT}-{digest[:8]}"

    def indices(self, values: Floats) -> Floats:
        """The index for each row of `as_rows`."""
        return np.clip(self.network(scaled(values, self.scales)), 0, 1)

    def explain(self, parameters: Parameters) -> tuple[float, dict[str, float]]:
        """The index, and the parameters whose leaving out would change it most."""
        rows = np.repeat(as_rows([parameters]), len(PARAMETERS) + 1, axis=0)
        np.fill_diagonal(rows[1:], np.nan)
        index, *without = self.indices(rows).tolist()
        effects = {name: index - other for name, other in zip(PARAMETERS, without, strict=True)}
        largest = sorted(effects, key=lambda name: -abs(effects[name]))[:MAX_DRIVERS]
        return index, {name: effects[name] for name in largest if abs(effects[name]) >= MIN_EFFECT}

    def as_json(self) -> bytes:
        return msgspec.json.format(msgspec.json.encode(self), indent=1) + b"\n"


def as_rows(windows: Sequence[Parameters]) -> Floats:
    """A row a window and a column a parameter, with NaN for None."""
    rows = [[window.get(name) for name in PARAMETERS] for window in windows]
    return np.array(rows, dtype=np.float64).reshape(-1, len(PARAMETERS))


def scaled(values: Floats, scales: dict[str, Scale]) -> Floats:
    """The network's inputs, in the order of `scales`, from rows of every parameter."""
    columns = dict(zip(PARAMETERS, values.T, strict=True))
    return np.column_stack([scale.input_of(columns[name]) for name, scale in scales.items()])


@cache
def shipped_model() -> RiskModel:
    return load_model(SHIPPED)


def load_model(path: Path) -> RiskModel:
    try:
        with path.open("rb") as file:
            text = file.read(MAX_BYTES + 1)
        if len(text) > MAX_BYTES:
            raise ValueError(f"it is larger than {MAX_BYTES // 10**6} MB")
        return msgspec.json.decode(text.decode(json.detect_encoding(text)), type=RiskModel)
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise AfscreenError(
            f"{path} is not a risk model ({cause}): make one with `afscreen train --job risk`"
        ) from None
