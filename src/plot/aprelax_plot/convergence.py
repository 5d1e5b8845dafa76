"""A study's errors against the cell width or step, on logarithmic axes with reference slopes."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from . import style
from .envelope import Array, Curve
from .study import Measure, eps_values, refines_step, spacing
from .table import Table


@dataclass(frozen=True)
class ErrorCurve:
    """From the coarsest mesh to the finest, without the errors that have no logarithm."""

    dx: Array
    error: Array
    round_off: Array

    def orders(self) -> Array:
        """Between successive levels above round-off."""
        dx, error = self.dx[self.round_off != 1], self.error[self.round_off != 1]
        with np.errstate(all="ignore"):
            orders = np.diff(np.log(error)) / np.diff(np.log(dx))
        return np.extract(np.isfinite(orders), orders)


def error_label(measure: Measure) -> str:
    field = f" of {style.field_label(measure.field)}" if measure.field else ""
    return f"{'true ' * measure.is_true}{style.NORM_LABELS[measure.norm]} error{field}"


def error_curve(study: Table, column: str, eps: float) -> ErrorCurve:
    dx, error = study[spacing(study)], study[column]
    rows = np.flatnonzero((study["eps"] == eps) & (dx > 0) & (error > 0) & np.isfinite(dx * error))
    rows = rows[np.argsort(-dx[rows])]
    round_off = study["round_off"] if study.has("round_off") else np.zeros_like(dx)
    return ErrorCurve(dx[rows], error[rows], round_off[rows])


def reference_orders(curves: Sequence[ErrorCurve]) -> list[Fraction]:
    """The least and greatest order that the curves follow, each to the nearest usual one."""
    usual = [Fraction(1, 4), Fraction(1, 2), *map(Fraction, range(1, 7))]
    seen = [float(np.median(orders)) for orders in map(ErrorCurve.orders, curves) if len(orders)]
    nearest = [min(usual, key=lambda order: abs(order - slope)) for slope in seen if slope > 0.15]
    return sorted({min(nearest), max(nearest)}) if nearest else []


def draw_slope(axes: Axes, points: Curve, order: Fraction, above: bool) -> None:
    """A line C dx^order over the finer half of the meshes, clear of all points."""
    dx, error = points
    ends = np.array([dx.min(), np.sqrt(dx.min() * dx.max())])
    constants = (error / dx ** float(order))[dx <= 1.5 * ends[1]]
    line = (1.6 * constants.max() if above else constants.min() / 1.6) * ends ** float(order)
    axes.plot(ends, line, color="0.35", linewidth=0.7, linestyle=(0, (6, 2)))
    axes.annotate(f"slope {order}", (np.sqrt(ends.prod()), np.sqrt(line.prod())), color="0.25",
                  xytext=(-2, 2) if above else (2, -2), textcoords="offset points", fontsize=9,
                  ha="right" if above else "left", va="bottom" if above else "top")


def eps_keys(studies: Sequence[Table]) -> dict[float, Line2D]:
    every = list(dict.fromkeys(eps for study in studies for eps in eps_values(study)))
    return {eps: style.key(style.eps_label(eps), color=colour, marker=style.marker(index))
            for index, (eps, colour) in enumerate(zip(every, style.colours(len(every))))}


def draw_errors(axes: Axes, studies: Sequence[Table], measure: Measure,
                keys: dict[float, Line2D]) -> None:
    """Colour tells eps apart and dashes the studies. Errors at round-off get hollow markers."""
    curves = []
    column = measure.column()
    for index, study in enumerate(studies):
        for eps in eps_values(study) if study.has(column) else []:
            curve = error_curve(study, column, eps)
            look = {"color": keys[eps].get_color(), "marker": keys[eps].get_marker()}
            axes.plot(curve.dx, curve.error, linestyle=style.dashes(index), **look)
            if (noise := curve.round_off == 1).any():
                axes.plot(curve.dx[noise], curve.error[noise], linestyle="", mfc="white", **look)
            curves.append(curve)
    axes.set(ylabel=error_label(measure))
    finish_axes(axes, studies, curves)


def finish_axes(axes: Axes, studies: Sequence[Table], curves: Sequence[ErrorCurve]) -> None:
    """Scales, ticks and reference slopes for these curves."""
    widths = (r"$\Delta t$" if refines_step(study) else r"$\Delta x$" for study in studies)
    axes.set(xlabel=" or ".join(dict.fromkeys(widths)))
    points = np.concatenate([c.dx for c in curves]), np.concatenate([c.error for c in curves])
    if not len(points[0]):
        axes.text(0.5, 0.5, "no error above zero", ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    axes.set(xscale="log", yscale="log")
    if 1 < (span := points[0].max() / points[0].min()) < 100:
        # So short an axis may hold only one power of ten.
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)) if span > 6 else MaxNLocator(4))
        axes.xaxis.set_major_formatter(lambda dx, _: f"${style.math_number(dx)}$")
        axes.xaxis.set_minor_formatter(NullFormatter())
    orders = reference_orders(curves)
    for order in orders:
        draw_slope(axes, points, order, above=order != orders[-1])
    axes.margins(y=0.1)


def draw_convergence(studies: Sequence[Table], labels: Sequence[str],
                     measures: Sequence[Measure]) -> Figure:
    figure, panels = style.panels(len(measures))
    keys = eps_keys(studies)
    for axes, measure in zip(panels, measures):
        draw_errors(axes, studies, measure, keys)
    others = [style.key(label, linestyle=style.dashes(index)) for index, label in enumerate(labels)]
    if any(study.has("round_off") and (study["round_off"] == 1).any() for study in studies):
        others.append(style.key("round-off", linestyle="", marker="o", mfc="white"))
    style.add_legend(figure, list(keys.values()), others)
    return figure
