"""The equilibria of the built-in models, for files of version 0.1.0, which lack them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .envelope import Array


@dataclass(frozen=True)
class Equilibrium:
    relaxed: str
    arguments: tuple[str, ...]
    value: Callable[..., Array]


def broadwell(rho: Array, m: Array) -> Array:
    return (rho + m * m / rho) / 2


BUILT_IN = {
    "broadwell": Equilibrium("z", ("rho", "m"), broadwell),
    "jinxin": Equilibrium("v", ("u",), np.square),
}
FORMULA_OPTIONS = {"-jinxin_equilibrium", "-jinxin_relaxation"}


def built_in_equilibrium(model: str, options: str) -> Equilibrium | None:
    """None if the model is unknown, or if the run's options replaced its source."""
    return BUILT_IN.get(model) if FORMULA_OPTIONS.isdisjoint(options.split()) else None
