"""A kinetic model's distribution f as colours over x and v."""

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from . import style
from .envelope import Array, in_bins
from .output_file import OutputFile, Snapshot, bin_width, pieces
from .selection import Selection

COLUMNS = 400
#: How many decades a logarithmic scale shows.
DECADES = 8
DEFAULT_TIMES = 3


def binned(file: OutputFile, snapshot: Snapshot, cells: range, width: int) -> Array:
    """A row for each velocity, with the mean of every `width` cells."""
    return np.array([np.hstack([in_bins(file.distribution(snapshot, row, piece), width).mean(axis=1)
                                for piece in pieces(cells, width)])
                     for row in range(len(file.velocities))])


def velocity_edges(velocities: Array) -> Array:
    """Halfway between the velocities, which may be uneven, and as far again beyond the ends."""
    between = (velocities[:-1] + velocities[1:]) / 2
    return np.hstack([2 * velocities[0] - between[0], between, 2 * velocities[-1] - between[-1]])


def draw_distribution(files: Sequence[OutputFile], labels: Sequence[str], selection: Selection,
                      logarithmic: bool) -> Figure:
    """A panel for each snapshot, all on one scale of colours."""
    by_default = DEFAULT_TIMES if len(files) == 1 else 1
    shown = [(file, label, snapshot, file.cells(selection.x_range))
             for file, label in zip(files, labels)
             for snapshot in selection.snapshots(file, by_default)]
    images = [binned(file, snapshot, cells, bin_width(cells, COLUMNS))
              for file, _, snapshot, cells in shown]
    peak = max(np.max(image, initial=0, where=np.isfinite(image)) for image in images) or 1.0
    norm = LogNorm(peak / 10**DECADES, peak) if logarithmic else Normalize(0, peak)
    figure, panels = style.panels(len(shown))
    for axes, image, (file, label, snapshot, cells) in zip(panels, images, shown):
        mesh = axes.pcolormesh(file.bin_edges(cells, bin_width(cells, COLUMNS)),
                               velocity_edges(file.velocities),
                               np.maximum(image, norm.vmin), norm=norm, cmap="viridis",
                               rasterized=True)
        axes.set(xlabel="$x$", ylabel="$v$",
                 title=f"{label}, " * (len(files) > 1) + f"$t$ = {snapshot.time:g}")
        axes.tick_params(direction="out", top=False, right=False)
    figure.colorbar(mesh, ax=list(panels), label="$f$")
    return figure
