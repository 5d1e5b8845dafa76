"""The look that all pictures share: fonts, colours, panels, labels and legends."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .output_file import Quantity

SETTINGS = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.use_mathtext": True,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "xtick.major.pad": 5,
    "figure.constrained_layout.wspace": 0.05,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "legend.columnspacing": 1.4,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
    "svg.hashsalt": "aprelax",
}
# Okabe and Ito's palette, which colour-blind readers can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^Dv<>ph"
PANEL_INCHES = (3.5, 2.6)
GREEK = {"rho": r"\rho"}
NORM_LABELS = {"l1": "$L^1$", "l2": "$L^2$", "linf": r"$L^\infty$"}


def use_style() -> None:
    matplotlib.rcdefaults()
    matplotlib.rcParams.update(SETTINGS)


def colours(count: int) -> list[Any]:
    if count <= len(PALETTE):
        return list(PALETTE[:count])
    return list(matplotlib.cm.viridis(np.linspace(0, 0.9, count)))


def marker(index: int) -> str:
    return MARKERS[index % len(MARKERS)]


def dashes(index: int) -> Any:
    """Solid, dashed, dotted, then a dash with more and more dots."""
    return ("-", "--", ":")[index] if index < 3 else (0, (5, 1.5) + (1, 1.5) * (index - 2))


def literal(text: str) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    printable = (c if c.isprintable() else "\N{REPLACEMENT CHARACTER}" for c in text)
    return "".join(printable).replace("$", r"\$")


def is_symbol(field: str) -> bool:
    return field in GREEK or (len(field) == 1 and field.isascii() and field.isalpha())


def field_label(field: str) -> str:
    return f"${GREEK.get(field, field)}$" if is_symbol(field) else literal(field)


def quantity_label(quantity: Quantity) -> str:
    return field_label(quantity.field) + (" \N{MINUS SIGN} $A$" if quantity.is_deviation else "")


def math_number(value: float) -> str:
    if math.isinf(value):
        return r"\infty"
    if value == 0 or math.isnan(value) or 1e-3 <= abs(value) < 1e4:
        return f"{value:.10g}"
    mantissa, exponent = f"{value:.9e}".split("e")
    factor = "" if float(mantissa) == 1 else rf"{float(mantissa):.10g}\times"
    return f"{factor}10^{{{int(exponent)}}}"


def power_number(value: float) -> str:
    """As math_number, but with every power of ten other than 1 as a power."""
    mantissa, _, exponent = f"{value:.9e}".partition("e")
    return f"10^{{{int(exponent)}}}" if float(mantissa) == 1 != value else math_number(value)


def eps_label(eps: float) -> str:
    return rf"$\varepsilon = {math_number(eps)}$"


def time_label(time: float) -> str:
    return f"$t = {math_number(time)}$"


def time_colours(times: Iterable[float]) -> dict[str, Any]:
    """A colour for each time's label, from the earliest to the latest."""
    labels = list(dict.fromkeys(map(time_label, sorted(times))))
    return dict(zip(labels, colours(len(labels))))


def panels(count: int, columns: int | None = None) -> tuple[Figure, list[Axes]]:
    columns = columns or (2 if count == 4 else min(count, 3))
    rows = math.ceil(count / columns)
    width, height = (1.5 * side if count == 1 else side for side in PANEL_INCHES)
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def key(label: str, **line_style: Any) -> Line2D:
    return Line2D([], [], label=label, **{"color": "black", **line_style})


def add_legend(figure: Figure, *groups: Sequence[Line2D]) -> None:
    """Adds one legend for each group below the panels, where it can hide no data."""
    width, height = figure.get_size_inches()
    legends = [fitting_legend(figure, keys) for keys in reversed(groups) if keys]
    heights = [legend.get_window_extent().height / figure.dpi for legend in legends]
    total = height + sum(heights)
    figure.set_size_inches(width, total)
    for index, legend in enumerate(legends):
        legend.set_bbox_to_anchor((0.5, sum(heights[:index]) / total))
    figure.get_layout_engine().set(rect=(0, 1 - height / total, 1, height / total))


def fitting_legend(figure: Figure, keys: Sequence[Line2D]) -> Any:
    """The legend with the fewest rows that is no wider than the figure."""
    counts = {math.ceil(len(keys) / rows) for rows in range(1, len(keys) + 1)}
    for columns in sorted((count for count in counts if count <= 8), reverse=True):
        # Matplotlib drops a label that starts with _, so the labels go in afterwards.
        legend = figure.legend(keys, ["-"] * len(keys), ncol=columns, loc="lower center",
                               borderaxespad=0)
        for text, entry in zip(legend.get_texts(), keys):
            text.set_text(entry.get_label())
        if columns == 1 or legend.get_window_extent().width <= figure.bbox.width:
            return legend
        legend.remove()
