"""A study over several eps: the largest error against the mesh, and the errors against eps."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .convergence import ErrorCurve, error_label, finish_axes
from .errors import BadInput
from .study import Measure, eps_values, levels, refines_step, spacing, value, worst_cases
from .table import Table

MOST_TICKS = 7


def has_uniform_errors(study: Table) -> bool:
    """Whether it has several eps, and enough levels that all of them have reached."""
    count = len(eps_values(study))
    try:
        whole = [len(level) == count for level in levels(study)]
    except BadInput:
        return False
    return count > 1 and (all(whole) or sum(whole) > 1)


def draw_largest(axes: Axes, studies: Sequence[Table], measure: Measure) -> None:
    """A point names its eps where that changes."""
    curves = []
    for index, study in enumerate(studies):
        cases = [case for case in worst_cases(study, measure) if 0 < case.error < math.inf]
        curve = ErrorCurve(np.array([study[spacing(study)][case.row] for case in cases]),
                           np.array([case.error for case in cases]),
                           np.array([value(study, "round_off", case.row) for case in cases]))
        axes.plot(curve.dx, curve.error, color="black", marker="o", linestyle=style.dashes(index))
        for at, case in enumerate(cases):
            if at == 0 or case.eps != cases[at - 1].eps:
                axes.annotate(style.eps_label(case.eps), (curve.dx[at], case.error), fontsize=8,
                              xytext=(-4, 3), textcoords="offset points", ha="right", va="bottom")
        curves.append(curve)
    axes.set(ylabel=f"largest {error_label(measure)} over " + r"$\varepsilon$")
    finish_axes(axes, studies, curves)


def eps_positions(studies: Sequence[Table]) -> dict[float, float]:
    """log10(eps), with 0 and infinity a little beyond the others."""
    every = sorted({eps for study in studies for eps in eps_values(study)})
    places = {eps: math.log10(eps) for eps in every if 0 < eps < math.inf}
    low, high = min(places.values(), default=0), max(places.values(), default=0)
    gap = max((high - low) / 5, 0.5)
    return {eps: places.get(eps, high + gap if eps > 0 else low - gap) for eps in every}


def label_eps_axis(axes: Axes, places: dict[float, float]) -> None:
    finite = {eps: place for eps, place in places.items() if 0 < eps < math.inf}
    ticks = dict(finite)
    if finite:
        powers = range(math.ceil(min(finite.values())), math.floor(max(finite.values())) + 1)
        if len(powers) > 1:
            stride = math.ceil(len(powers) / MOST_TICKS)
            ticks = {float(f"1e{power}"): power for power in powers[::-stride]}
    ticks.update({eps: place for eps, place in places.items() if eps not in finite})
    axes.set_xticks(list(ticks.values()), [f"${style.power_number(eps)}$" for eps in ticks])
    axes.set(xlabel=r"$\varepsilon$")


def level_labels(study: Table) -> list[str]:
    rows = [next(iter(level.values())) for level in levels(study)]
    if refines_step(study):
        return [rf"$\Delta t_0/{2 ** index}$" if index else r"$\Delta t_0$"
                for index in range(len(rows))]
    if study.has("cells"):
        return [f"$N = {study['cells'][row]:.0f}$" for row in rows]
    return [rf"$\Delta x = {style.math_number(study['dx'][row])}$" for row in rows]


def draw_against_eps(axes: Axes, studies: Sequence[Table], measure: Measure,
                     looks: dict[str, dict[str, object]]) -> None:
    places = eps_positions(studies)
    for index, study in enumerate(studies):
        for label, level in zip(level_labels(study), levels(study)):
            errors = [value(study, measure.column(), level[eps]) for eps in sorted(level)]
            axes.plot([places[eps] for eps in sorted(level)],
                      [error if 0 < error < math.inf else math.nan for error in errors],
                      linestyle=style.dashes(index), **looks[label])
    label_eps_axis(axes, places)
    axes.set(ylabel=error_label(measure))
    if axes.dataLim.ymax > 0:
        axes.set_yscale("log")


def draw_uniform(studies: Sequence[Table], labels: Sequence[str],
                 measures: Sequence[Measure]) -> Figure:
    """Two panels for each measure. Colour tells the levels apart and dashes the studies."""
    names = list(dict.fromkeys(label for study in studies for label in level_labels(study)))
    looks: dict[str, dict[str, object]] = {
        name: {"color": colour, "marker": style.marker(index)}
        for index, (name, colour) in enumerate(zip(names, style.colours(len(names))))}
    figure, panels = style.panels(2 * len(measures), columns=2)
    for index, measure in enumerate(measures):
        draw_largest(panels[2 * index], studies, measure)
        draw_against_eps(panels[2 * index + 1], studies, measure, looks)
    style.add_legend(
        figure, [style.key(name, **look) for name, look in looks.items()],
        [style.key(label, linestyle=style.dashes(index)) for index, label in enumerate(labels)])
    return figure
