"""A kinetic model's distribution f against v in chosen cells, beside its Maxwellian."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .distribution import DECADES, DEFAULT_TIMES
from .envelope import Curve
from .output_file import OutputFile, Quantity, Snapshot
from .selection import Selection

GAS_STATE = (Quantity("rho"), Quantity("u"), Quantity("T"))
MAXWELLIAN_POINTS = 401
MAXWELLIAN_LOOK = {"linestyle": "--", "linewidth": 0.6}
MARKER_SIZE = 2.5
#: With more velocities than this, their markers would merge into a thick line.
MARKED_VELOCITIES = 100
#: A logarithmic scale ends this factor above the largest f.
HEADROOM = 2


def maxwellian(file: OutputFile, snapshot: Snapshot, cell: int) -> Curve | None:
    """None unless the file gives the cell a density, a velocity and a positive temperature."""
    if not set(GAS_STATE) <= set(file.quantities):
        return None
    rho, u, temperature = (file.values(quantity, snapshot, range(cell, cell + 1))[0]
                           for quantity in GAS_STATE)
    if not temperature > 0:
        return None
    grid = file.velocities
    v = np.union1d(grid, np.linspace(grid[0], grid[-1], MAXWELLIAN_POINTS))
    return v, rho * np.exp(-(v - u)**2 / (2 * temperature)) / np.sqrt(2 * np.pi * temperature)


def use_log_scale(axes: Axes) -> None:
    """Leaves out the far tails, which would flatten the rest."""
    if (peak := axes.dataLim.ymax) > 0:
        axes.set_yscale("log", nonpositive="mask")
        axes.set_ylim(max(axes.get_ylim()[0], peak / 10**DECADES), HEADROOM * peak)


def place_label(files: Sequence[OutputFile], x: float) -> str:
    """Names the centre of the cell that holds x, unless the files disagree on it."""
    centres = {f"{float(file.centres(file.cell_at(x))):g}" for file in files}
    return f"$x$ = {centres.pop()}" if len(centres) == 1 else f"the cells at $x$ = {x:g}"


def draw_slices(files: Sequence[OutputFile], labels: Sequence[str], selection: Selection,
                logarithmic: bool) -> Figure:
    """Colour tells the times apart and markers the files; at a single time, both tell the files."""
    chosen = [selection.snapshots(file, DEFAULT_TIMES if len(files) == 1 else 1) for file in files]
    time_colours = style.time_colours(snapshot.time for each in chosen for snapshot in each)
    one_time = len(time_colours) == 1
    file_colours = style.colours(len(files)) if one_time else ["black"] * len(files)
    marks = [{"marker": style.marker(index), "markersize": MARKER_SIZE}
             for index in range(len(files))]

    figure, panels = style.panels(len(selection.at))
    has_maxwellian = False
    for axes, x in zip(panels, selection.at):
        for index, file in enumerate(files):
            cell = file.cell_at(x)
            stride = math.ceil(len(file.velocities) / MARKED_VELOCITIES)
            for snapshot in chosen[index]:
                colour = (file_colours[index] if one_time
                          else time_colours[style.time_label(snapshot.time)])
                axes.plot(file.velocities, file.distribution_in(snapshot, cell), color=colour,
                          markevery=stride, **marks[index])
                if curve := maxwellian(file, snapshot, cell):
                    axes.plot(*curve, color=colour, **MAXWELLIAN_LOOK)
                    has_maxwellian = True
        axes.set(xlabel="$v$", ylabel="$f$", title=place_label(files, x))
        axes.margins(x=0)
        if logarithmic:
            use_log_scale(axes)

    style.add_legend(
        figure,
        [style.key(label, color=colour, linestyle="" if one_time else "-")
         for label, colour in time_colours.items()],
        [style.key(label, color=colour, **mark)
         for label, colour, mark in zip(labels, file_colours, marks)]
        + [style.key("Maxwellian", **MAXWELLIAN_LOOK)] * has_maxwellian,
    )
    return figure
