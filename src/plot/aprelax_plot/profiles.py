"""Fields and their deviations from equilibrium against x, at several times."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .envelope import Curve, envelope
from .output_file import OutputFile, Quantity, Snapshot, bin_width, pieces
from .selection import Selection

BINS = 2000
DEFAULT_TIMES = 6
#: With more files than this, only their last snapshots stay readable.
FILES_WITH_SEVERAL_TIMES = 3
BASE_COLOUR = "0.85"
BASE_EDGE = "0.35"


def profile(file: OutputFile, quantity: Quantity, snapshot: Snapshot, cells: range) -> Curve:
    width = bin_width(cells, BINS)
    kept_cells, kept_values = [], []
    for piece in pieces(cells, width):
        values = file.values(quantity, snapshot, piece)
        kept = envelope(values, width)
        kept_cells.append(piece.start + kept)
        kept_values.append(values[kept])
    return file.centres(np.concatenate(kept_cells)), np.concatenate(kept_values)


def shade_beneath(axes: Axes, curve: Curve) -> None:
    """Shades the panel from the curve down to its lower edge."""
    axes.plot(*curve, color=BASE_EDGE, linewidth=1)
    bottom, top = axes.get_ylim()
    axes.fill_between(*curve, bottom, color=BASE_COLOUR, linewidth=0, zorder=2)
    axes.set_ylim(bottom, top)


def draw_profiles(files: Sequence[OutputFile], labels: Sequence[str],
                  selection: Selection) -> Figure:
    """Colour tells the times apart and dashes the files; at a single time, both tell the files."""
    by_default = DEFAULT_TIMES if len(files) <= FILES_WITH_SEVERAL_TIMES else 1
    chosen = [selection.snapshots(file, by_default) for file in files]
    time_colours = style.time_colours(snapshot.time for each in chosen for snapshot in each)
    one_time = len(time_colours) == 1
    file_colours = style.colours(len(files)) if one_time else ["black"] * len(files)

    quantities = selection.quantities(files)
    ends = [face for file in files for face in file.faces(file.cells(selection.x_range))]
    figure, panels = style.panels(len(quantities))
    for axes, quantity in zip(panels, quantities):
        for index, file in enumerate(files):
            if quantity not in file.quantities:
                continue
            cells = file.cells(selection.x_range)
            for snapshot in chosen[index]:
                colour = time_colours[style.time_label(snapshot.time)]
                axes.plot(*profile(file, quantity, snapshot, cells),
                          color=file_colours[index] if one_time else colour,
                          linestyle=style.dashes(index), marker="o" if len(cells) == 1 else "")
        axes.set(xlabel="$x$", ylabel=style.quantity_label(quantity), xlim=(min(ends), max(ends)))
    if selection.over:
        base = Quantity(selection.over[1])
        index = next(index for index, file in enumerate(files) if base in file.quantities)
        shade_beneath(panels[0], profile(files[index], base, chosen[index][-1],
                                         files[index].cells(selection.x_range)))
        panels[0].set_ylabel(f"{panels[0].get_ylabel()} over {style.quantity_label(base)}")

    style.add_legend(
        figure,
        [style.key(label, color=colour, linestyle="" if one_time else "-")
         for label, colour in time_colours.items()],
        [style.key(label, color=file_colours[index], linestyle=style.dashes(index))
         for index, label in enumerate(labels)],
    )
    return figure
