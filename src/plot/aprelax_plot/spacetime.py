"""Fields and their deviations from equilibrium as colours over x and t."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .envelope import Array, in_bins
from .errors import BadInput
from .output_file import OutputFile, Quantity, Snapshot, bin_width, pieces
from .selection import Selection

#: Fewer than a panel has pixels, so that every column and row shows.
COLUMNS, ROWS = 400, 300


def summarise(file: OutputFile, quantity: Quantity, snapshots: Sequence[Snapshot], cells: range,
              width: int) -> Array:
    """The lowest, mean and highest value in every `width` cells, over all these snapshots."""
    def of_piece(snapshot: Snapshot, piece: range) -> Array:
        bins = in_bins(file.values(quantity, snapshot, piece), width)
        return np.array([bins.min(axis=1), bins.mean(axis=1), bins.max(axis=1)])

    each = [np.hstack([of_piece(snapshot, piece) for piece in pieces(cells, width)])
            for snapshot in snapshots]
    low, mean, high = np.swapaxes(each, 0, 1)
    return np.array([low.min(axis=0), mean.mean(axis=0), high.max(axis=0)])


def draw_panel(axes: Axes, file: OutputFile, quantity: Quantity, cells: range) -> None:
    width, depth = bin_width(cells, COLUMNS), math.ceil(len(file.snapshots) / ROWS)
    rows = [file.snapshots[start:start + depth] for start in range(0, len(file.snapshots), depth)]
    summary = np.stack([summarise(file, quantity, row, cells, width) for row in rows], axis=1)
    low, mean, high = summary
    # Each pixel shows whichever of its bounds stands out more, so that a spike stays visible.
    image = np.where(high - mean >= mean - low, high, low)
    finite = np.extract(np.isfinite(summary), summary)
    least, greatest = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)

    x_edges = file.bin_edges(cells, width)
    between = [(before[-1].time + after[0].time) / 2 for before, after in zip(rows, rows[1:])]
    time_edges = [rows[0][0].time, *between, rows[-1][-1].time]
    if quantity.is_deviation:
        reach = max(-least, greatest) or 1.0
        colouring = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    else:
        colouring = {"cmap": "viridis", "vmin": least, "vmax": greatest}
    mesh = axes.pcolormesh(x_edges, time_edges, image, rasterized=True, **colouring)
    axes.figure.colorbar(mesh, ax=axes, label=style.quantity_label(quantity))
    axes.set(xlabel="$x$", ylabel="$t$")
    axes.tick_params(direction="out", top=False, right=False)


def draw_spacetime(files: Sequence[OutputFile], labels: Sequence[str],
                   selection: Selection) -> Figure:
    for file in files:
        if len(file.snapshots) < 2:
            raise BadInput(f"{file.path} holds one snapshot, and -spacetime needs more; "
                           "run aprelax with -output_interval")
    quantities = selection.quantities(files)
    figure, panels = style.panels(len(files) * len(quantities),
                                  columns=len(quantities) if len(files) > 1 else None)
    unused = iter(panels)
    for file, label in zip(files, labels):
        for quantity, axes in zip(quantities, unused):
            if quantity in file.quantities:
                draw_panel(axes, file, quantity, file.cells(selection.x_range))
                axes.set_title(label if len(files) > 1 else "")
            else:
                axes.set_axis_off()
    return figure
