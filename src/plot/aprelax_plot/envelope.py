"""Thins a long curve to what a picture can show, keeping its peaks and dips."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Curve = tuple[Array, Array]


def in_bins(values: Array, width: int) -> Array:
    """One row for each `width` values; the last value pads the last row."""
    missing = -len(values) % width
    return (np.pad(values, (0, missing), mode="edge") if missing else values).reshape(-1, width)


def envelope(values: Array, width: int) -> NDArray[np.intp]:
    """The indices of the two ends, and of the lowest and highest of every `width` values."""
    bins = in_bins(values, width)
    starts = np.arange(0, len(values), width)
    lowest, highest = starts + bins.argmin(axis=1), starts + bins.argmax(axis=1)
    return np.union1d([0, len(values) - 1], np.union1d(lowest, highest))
