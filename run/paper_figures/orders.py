"""Figures 1, 2 and 4: the error against the mesh, for several eps."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from matplotlib.figure import Figure

from aprelax_plot import style
from aprelax_plot.convergence import ErrorCurve, draw_errors, eps_keys, error_curve
from aprelax_plot.study import Measure, eps_values
from aprelax_plot.table import Table, read_table

from .claims import Claim, span
from .workspace import BrokeDown, Workspace

NEAR_ONE = "a fitted order of 0.7 to 1.3 at every ε"
NEAR_HALF = "an order of 0.4 to 0.6 on the finest meshes"
UNAFFECTED = "errors within a factor of 10 on the finest mesh"


def run_study(workspace: Workspace, case: str) -> Table:
    path = workspace.data / f"{case}.csv"
    workspace.run(case, study_output=path)
    return read_table(path)


def draw(*contents: tuple[str, Table, str]) -> Figure:
    """One panel for each (title, study, column)."""
    figure, panels = style.panels(len(contents))
    keys = eps_keys([study for _, study, _ in contents])
    for axes, (title, study, column) in zip(panels, contents):
        draw_errors(axes, [study], Measure(column.removeprefix("error_")), keys)
        axes.set_title(title)
    style.add_legend(figure, list(keys.values()))
    return figure


def curves(study: Table, column: str = "error_l1") -> list[ErrorCurve]:
    return [error_curve(study, column, eps) for eps in eps_values(study)]


def fitted_orders(study: Table, column: str = "error_l1") -> list[float]:
    """For each eps, the least-squares slope of log error against log dx, over all levels."""
    return [float(np.polyfit(np.log(curve.dx), np.log(curve.error), 1)[0])
            for curve in curves(study, column)]


def level_orders(study: Table) -> list[float]:
    return [order for curve in curves(study) for order in curve.orders().tolist()]


def spread(study: Table) -> float:
    """The largest L1 error over the smallest, among all eps on the finest mesh."""
    finest = study["error_l1"][study["dx"] == study["dx"].min()]
    return float(finest.max() / finest.min())


def eps_range(study: Table) -> str:
    return f"ε from {max(eps_values(study)):g} to {min(eps_values(study)):g}"


def near_one(orders: Sequence[float]) -> list[bool]:
    return [abs(order - 1) <= 0.3 for order in orders]


def half_order_claim(statement: str, study: Table, eps: float) -> Claim:
    order = float(error_curve(study, "error_l1", eps).orders()[-1])
    return Claim("1b", statement, NEAR_HALF, f"L1 order {order:.2f} for the jump at ε = {eps:g}",
                 [abs(order - 0.5) <= 0.1])


def jinxin(workspace: Workspace) -> list[Claim]:
    smooth, jump = run_study(workspace, "jinxin_smooth"), run_study(workspace, "jinxin_riemann")
    workspace.save_figure("figure1_jinxin_errors", draw(
        ("(a) smooth data", smooth, "error_l1"), ("(b) discontinuous data", jump, "error_l1")))
    orders = fitted_orders(smooth)
    return [
        Claim("1a", "Jin-Xin: the order is close to 1 for smooth data", NEAR_ONE,
              f"L1 orders {span(orders)} with the nonlinear source, for {eps_range(smooth)}",
              near_one(orders)),
        half_order_claim("It falls to 1/2 for discontinuous data", jump, max(eps_values(jump))),
        half_order_claim("It falls to 1/2 as ε → 0", jump, min(eps_values(jump))),
        Claim("1", "The error is not much affected by ε", UNAFFECTED,
              f"A factor of {spread(smooth):.1f} for smooth data and {spread(jump):.1f} for the "
              f"jump, for {eps_range(jump)}", [spread(smooth) <= 10, spread(jump) <= 10]),
    ]


def singular_source(workspace: Workspace) -> list[Claim]:
    """Both sources with the same data, meshes, a and beta."""
    def run(source: str) -> None:
        # The stiffest comes last, since a breakdown ends the study.
        workspace.run("jinxin_singular", jinxin_source=source, study_eps="1,1e-1,1e-2,1e-3",
                      study_output=paths[source])

    paths = {name: workspace.data / f"jinxin_{name}.csv" for name in ("singular", "nonlinear")}
    run("nonlinear")
    finished = False
    with suppress(BrokeDown):
        run("singular")
        finished = True
    singular, nonlinear = map(read_table, paths.values())

    figure = draw(("(a) $R = (v - u^2)/(u^2 + v^2)$, as printed", singular, "error_l1"),
                  ("(b) $R = (v - u^2)/(1 + u^2 + v^2)$", nonlinear, "error_l1"))
    ending = "no breakdown"
    if not finished:
        eps, cells, dx, error = (singular[name][-1] for name in ("eps", "cells", "dx", "error_l1"))
        ending = f"at ε = {eps:g} it breaks down on {2 * cells:.0f} cells"
        figure.axes[0].annotate("the next mesh breaks down", (dx, error), xytext=(-6, 0),
                                textcoords="offset points", ha="right", va="center", fontsize=9)
    workspace.save_figure("figure1_singular_source", figure)
    orders = level_orders(singular)
    return [Claim("1a", "The order is close to 1 with the printed source, (v − u²)/(u² + v²)",
                  "every run ends, and every level has an order of 0.7 to 1.3",
                  f"L1 orders {span(orders)}; {ending}. With the nonlinear source, "
                  f"{span(level_orders(nonlinear))}", [finished and all(near_one(orders))])]


def broadwell_smooth(workspace: Workspace) -> list[Claim]:
    study = run_study(workspace, "broadwell_smooth")
    workspace.save_figure("figure2_broadwell_smooth_errors",
                          draw(("(a)", study, "error_l1"), ("(b)", study, "error_linf")))
    l1, linf = fitted_orders(study), fitted_orders(study, "error_linf")
    return [
        Claim("2", "Broadwell: the order is close to 1 for smooth data", NEAR_ONE,
              f"L1 orders {span(l1)}, L∞ orders {span(linf)}", near_one(l1 + linf)),
        Claim("2", "The error is not affected by ε", UNAFFECTED,
              f"A factor of {spread(study):.1f}, for {eps_range(study)}", [spread(study) <= 10]),
    ]


def broadwell_riemann(workspace: Workspace) -> list[Claim]:
    study = run_study(workspace, "broadwell_riemann")
    workspace.save_figure("figure4_broadwell_riemann_errors",
                          draw(("(a)", study, "error_l1"), ("(b)", study, "error_l2")))
    orders = fitted_orders(study)
    return [Claim("4", "Riemann problem: the L1 order depends on ε, and is at worst 1/2",
                  "a fitted order of at least 0.5 at every ε",
                  f"L1 orders {span(orders)} (single levels {span(level_orders(study))}), "
                  f"L2 orders {span(fitted_orders(study, 'error_l2'))}",
                  [order >= 0.5 for order in orders])]
