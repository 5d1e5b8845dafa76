"""Reads an HDF5 output file, a bounded number of cells at a time."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import ArrayLike

from .envelope import Array, Curve
from .equilibrium import built_in_equilibrium
from .errors import BadInput

FORMAT_VERSION = 1
CELLS_PER_READ = 1 << 18
#: A place within this fraction of a cell from a face counts as on it.
FACE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Quantity:
    """A field or a derived value, or a field's deviation from equilibrium: field - A."""

    field: str
    is_deviation: bool = False


@dataclass(frozen=True)
class Snapshot:
    row: int
    time: float


def is_numeric(item: Any, dimensions: int) -> bool:
    return isinstance(item, h5py.Dataset) and item.ndim == dimensions and item.dtype.kind in "fiu"


class OutputFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self._reading():
            # Without a lock, a run that is still writing can be watched, and is not disturbed.
            self._file = h5py.File(path, "r", locking=False)
            self._check_format()
            self._x = self._file["x"]
            self._first_centre = float(self._x[0])
            gaps = len(self._x) - 1
            self._dx = (float(self._x[-1]) - self._first_centre) / gaps if gaps else 1.0
            if not 0 < self._dx < np.inf:
                raise ValueError("/x does not increase")
            self.snapshots = self._find_snapshots()
            self.fields = self._find_fields()
            self.derived = self._find_derived()
            #: The derived values that come from the model, and not from a user's definitions.
            self.own_derived = [name for name in self.text("derived").split(",")
                                if name in self.derived]
            self.velocities = self._find_velocities()
            self._equilibrium = built_in_equilibrium(self.text("model"), self.text("options"))
            self.quantities = [Quantity(name) for name in self.fields + self.derived] + [
                Quantity(field, is_deviation=True) for field in self.fields if self._relaxes(field)
            ]

    def __enter__(self) -> "OutputFile":
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()

    def text(self, attribute: str) -> str:
        value = self._file.attrs.get(attribute, "")
        return value.decode(errors="replace") if isinstance(value, bytes) else str(value)

    def number(self, attribute: str) -> float:
        return float(self._file.attrs[attribute])

    def cells(self, x_range: tuple[float, float] | None = None) -> range:
        """The cells with centres in `x_range`, or all."""
        if x_range is None:
            return range(len(self._x))
        with self._reading():
            cells = range(bisect_left(self._x, x_range[0]), bisect_right(self._x, x_range[1]))
        if not cells:
            raise BadInput(f"{self.path} has no cell in -x_range; its centres run from "
                           f"{self._x[0]:g} to {self._x[-1]:g}")
        return cells

    def cell_at(self, x: float) -> int:
        """The cell that holds x. A face between two cells belongs to the right one."""
        count = len(self._x)
        if count == 1:
            # The file does not tell how wide a single cell is.
            return 0
        left, right = self.faces(range(count))
        slack = FACE_TOLERANCE * self._dx
        if not left - slack <= x <= right + slack:
            left, right = (0 if abs(end) < slack else end for end in (left, right))
            raise BadInput(f"-at: x = {x:.10g} is outside {self.path}, whose domain runs from "
                           f"{left:.10g} to {right:.10g}")
        return min(int((x - left + slack) / self._dx), count - 1)

    def centres(self, cells: ArrayLike) -> Array:
        """The mesh is uniform, which spares reading /x."""
        return self._first_centre + self._dx * np.asarray(cells, dtype=float)

    def faces(self, cells: range) -> tuple[float, float]:
        """The left end of the first cell and the right end of the last."""
        left, right = self.centres([cells.start - 0.5, cells.stop - 0.5])
        return left, right

    def bin_edges(self, cells: range, width: int) -> Array:
        """The x between bins of `width` cells, and at both ends."""
        return np.interp([*range(0, len(cells), width), len(cells)], (0, len(cells)),
                         self.faces(cells))

    def values(self, quantity: Quantity, snapshot: Snapshot, cells: range) -> Array:
        def read(dataset: str) -> Array:
            return np.asarray(self._file[dataset][snapshot.row, cells.start:cells.stop], float)

        with self._reading(), np.errstate(all="ignore"):
            values = read("derived/" * (quantity.field in self.derived) + quantity.field)
            if not quantity.is_deviation:
                return values
            if self._stores_equilibrium(quantity.field):
                return values - read(f"equilibrium/{quantity.field}")
            assert self._equilibrium is not None
            return values - self._equilibrium.value(*map(read, self._equilibrium.arguments))

    def distribution(self, snapshot: Snapshot, velocity: int, cells: range) -> Array:
        with self._reading():
            return np.asarray(self._file["f"][snapshot.row, velocity, cells.start:cells.stop],
                              float)

    def distribution_in(self, snapshot: Snapshot, cell: int) -> Array:
        """f at every velocity."""
        with self._reading():
            return np.asarray(self._file["f"][snapshot.row, :, cell], float)

    def history(self, dataset: str) -> Curve | None:
        """The finished snapshots' times and a dataset's value at each; None if there is none."""
        with self._reading():
            if (item := self._file.get(dataset)) is None:
                return None
            if not is_numeric(item, 1) or item.shape != self._file["time"].shape:
                raise ValueError(f"/{dataset} does not match /time")
            values = np.asarray(item[:], float)[[snapshot.row for snapshot in self.snapshots]]
        return np.array([snapshot.time for snapshot in self.snapshots]), values

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (OSError, KeyError, RuntimeError, ValueError, TypeError) as error:
            raise BadInput(f"{self.path} is damaged or cut short: {error}") from error

    def _check_format(self) -> None:
        version = self.text("format_version")
        if version.isdecimal() and int(version) > FORMAT_VERSION:
            raise BadInput(f"{self.path} has format_version {version}, and this program reads "
                           f"{FORMAT_VERSION}; use the plotter of the aprelax that wrote it")
        has_axes = all(is_numeric(self._file.get(axis), 1) for axis in ("x", "time"))
        if not (version.isdecimal() and has_axes and len(self._file["x"])):
            raise BadInput(f"{self.path} is not an output file of aprelax, "
                           "which has /x, /time and a format_version")

    def _find_snapshots(self) -> list[Snapshot]:
        times = enumerate(self._file["time"][:])
        written = [Snapshot(row, float(time)) for row, time in times if np.isfinite(time)]
        if not written:
            raise BadInput(f"{self.path} holds no finished snapshot")
        return written

    def _is_field(self, name: str) -> bool:
        item = self._file.get(name)
        return is_numeric(item, 2) and item.shape == (len(self._file["time"]), len(self._x))

    def _find_fields(self) -> list[str]:
        found = [name for name in self._file if self._is_field(name)]
        if not found:
            raise BadInput(f"{self.path} holds no field with one value for each time and cell")
        order = [name.strip() for name in self.text("fields").split(",")]
        if model := built_in_equilibrium(self.text("model"), options=""):
            order += [*model.arguments, model.relaxed]
        return [name for name in dict.fromkeys(order + found) if name in found]

    def _find_derived(self) -> list[str]:
        group = self._file.get("derived")
        found = [name for name in (group if isinstance(group, h5py.Group) else ())
                 if self._is_field(f"derived/{name}") and name not in self.fields]
        order = self.text("derived").split(",")
        return [name for name in dict.fromkeys(order + found) if name in found]

    def _find_velocities(self) -> Array:
        """Empty unless the file has a distribution."""
        f, v = self._file.get("f"), self._file.get("v")
        if not (is_numeric(f, 3) and is_numeric(v, 1)):
            return np.empty(0)
        velocities = np.asarray(v[:], float)
        if f.shape != (len(self._file["time"]), len(v), len(self._x)) or not (
                len(v) > 1 and np.isfinite(velocities).all() and (np.diff(velocities) > 0).all()):
            raise ValueError("/f does not match /time, /v and /x")
        return velocities

    def _stores_equilibrium(self, field: str) -> bool:
        return self._is_field(f"equilibrium/{field}")

    def _relaxes(self, field: str) -> bool:
        known = self._equilibrium
        return self._stores_equilibrium(field) or (
            known is not None and field == known.relaxed and set(known.arguments) <= {*self.fields}
        )


def bin_width(cells: range, bins: int) -> int:
    """The cells in each of about so many bins; more bins where one would be too large to read."""
    return min(math.ceil(len(cells) / bins), CELLS_PER_READ)


def pieces(cells: range, width: int) -> Iterator[range]:
    """Splits `cells` into pieces of whole bins that are small enough to read at once."""
    size = CELLS_PER_READ // width * width
    return (cells[start:start + size] for start in range(0, len(cells), size))
