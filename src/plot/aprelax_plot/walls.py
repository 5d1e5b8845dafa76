"""The fluxes at diffuse walls against time, from output files and from diagnostics."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from . import style
from .envelope import Curve
from .output_file import OutputFile
from .table import Table

SIDES = ("left", "right")
FLUXES = ("pressure", "shear_stress", "heat_flux")
#: A curve with no more known values than this gets a marker on each.
MARKED_VALUES = 30


def history(source: OutputFile | Table, side: str, flux: str) -> Curve | None:
    """The times and values, or None if no value is known."""
    if isinstance(source, OutputFile):
        curve = source.history(f"walls/{side}/{flux}")
    else:
        column = f"wall_{side}_{flux}"
        curve = (source["time"], source[column]) if source.has(column) else None
    return curve if curve and np.isfinite(curve[1]).any() else None


def fluxes_of(source: OutputFile | Table) -> list[str]:
    """Those that are not 0 throughout."""
    def shows(curve: Curve | None) -> bool:
        return curve is not None and bool(curve[1][np.isfinite(curve[1])].any())

    return [flux for flux in FLUXES if any(shows(history(source, side, flux)) for side in SIDES)]


def draw_walls(sources: Sequence[OutputFile | Table], labels: Sequence[str]) -> Figure:
    """Colour tells the walls apart and dashes the files."""
    present = {flux for source in sources for flux in fluxes_of(source)}
    fluxes = [flux for flux in FLUXES if flux in present]
    side_colours = dict(zip(SIDES, style.colours(len(SIDES))))
    drawn_sides, marked_files = set(), set()
    figure, panels = style.panels(len(fluxes))
    for axes, flux in zip(panels, fluxes):
        for index, source in enumerate(sources):
            for side, colour in side_colours.items():
                if not (curve := history(source, side, flux)):
                    continue
                (line,) = axes.plot(*curve, color=colour, linestyle=style.dashes(index))
                drawn_sides.add(side)
                if np.isfinite(curve[1]).sum() <= MARKED_VALUES:
                    line.set_marker(style.marker(index))
                    marked_files.add(index)
        axes.set(xlabel="$t$", ylabel=flux.replace("_", " "))
    style.add_legend(
        figure,
        [style.key(f"{side} wall", color=colour)
         for side, colour in side_colours.items() if side in drawn_sides],
        [style.key(label, linestyle=style.dashes(index),
                   marker=style.marker(index) if index in marked_files else "")
         for index, label in enumerate(labels)],
    )
    return figure
