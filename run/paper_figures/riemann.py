"""Figures 5 to 8: the Riemann problem with ap1, the explicit solver and the limit equations."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from aprelax_plot import style
from aprelax_plot.envelope import Array
from aprelax_plot.output_file import OutputFile, Quantity
from aprelax_plot.profiles import profile

from .claims import Claim, listed
from .workspace import Workspace

KINETIC, STIFF = (0.5, 0.1), (0.01, 0.001)
REFERENCE_CELLS = 25600
LOOKS: dict[str, dict[str, Any]] = {
    "ap1": {"linestyle": "", "marker": "x", "markersize": 3, "markeredgewidth": 0.6},
    "explicit": {"linewidth": 0.9},
    "limit": {"linestyle": "--", "linewidth": 0.9},
}

Runs = Mapping[str, OutputFile]


def run(workspace: Workspace, name: str, **options: object) -> OutputFile:
    path = workspace.data / f"profiles_{name}.h5"
    workspace.run("profiles", output=path, **options)
    return OutputFile(path)


def draw(workspace: Workspace, number: int, eps: float, runs: Runs) -> None:
    quantities = runs["ap1"].quantities
    figure, panels = style.panels(len(quantities))
    for axes, quantity in zip(panels, quantities):
        for scheme, file in runs.items():
            for snapshot, colour in zip(file.snapshots[1:], style.PALETTE):
                axes.plot(*profile(file, quantity, snapshot, file.cells()), color=colour,
                          **LOOKS[scheme])
        axes.set(xlabel="$x$", ylabel=style.quantity_label(quantity), xlim=file.faces(file.cells()))
    figure.suptitle(style.eps_label(eps))
    style.add_legend(
        figure,
        [style.key(style.time_label(snapshot.time), color=colour)
         for snapshot, colour in zip(runs["ap1"].snapshots[1:], style.PALETTE)],
        [style.key(f"{scheme}, {file.number('steps'):.0f} steps", **LOOKS[scheme])
         for scheme, file in runs.items()])
    workspace.save_figure(f"figure{number}_riemann_eps{eps:g}", figure)


def final_state(file: OutputFile) -> Array:
    return np.array([file.values(Quantity(field), file.snapshots[-1], file.cells())
                     for field in file.fields])


def distance(file: OutputFile, other: OutputFile) -> float:
    """At the final time, the L1 norm of the difference over that of `other`, which may be finer."""
    state = final_state(file)
    averaged = final_state(other).reshape(*state.shape, -1).mean(axis=2)
    return float(np.abs(state - averaged).sum() / np.abs(averaged).sum())


def equilibrium_claim(file: OutputFile) -> Claim:
    deviation = file.values(Quantity("z", is_deviation=True), file.snapshots[0], file.cells())
    return Claim("5–8", "The Riemann data are a local equilibrium", "z = A at t = 0",
                 f"z − A is {deviation[0]:g} on the left and {deviation[-1]:g} on the right",
                 [bool(np.abs(deviation).max() < 1e-12)])


def accuracy_claim(workspace: Workspace, runs: Mapping[float, Runs]) -> Claim:
    fine = {eps: run(workspace, f"eps{eps:g}_reference", eps=eps, da_grid_x=REFERENCE_CELLS)
            for eps in KINETIC}
    ap1, explicit = ([distance(runs[eps][scheme], fine[eps]) for eps in KINETIC]
                     for scheme in ("ap1", "explicit"))
    return Claim("5, 6", "In the kinetic regime ap1 is as accurate as the explicit solver",
                 "at most 1.5 times its error",
                 f"Relative L1 errors at ε = {listed(KINETIC)}, against {REFERENCE_CELLS} cells: "
                 f"ap1 {listed(ap1, '.2%')}; explicit {listed(explicit, '.2%')}",
                 [ours <= 1.5 * theirs for ours, theirs in zip(ap1, explicit)])


def agreement_claim(statement: str, runs: Mapping[float, Runs], scheme: str) -> Claim:
    distances = [distance(runs[eps]["ap1"], runs[eps][scheme]) for eps in STIFF]
    # What disagreement looks like in this norm.
    contrast = distance(runs[KINETIC[0]]["ap1"], runs[STIFF[-1]][scheme])
    return Claim("7, 8", statement, "within 5% in L1 at the end",
                 f"{listed(distances, '.2%')} apart at ε = {listed(STIFF)}; ap1 at "
                 f"ε = {KINETIC[0]:g} is {contrast:.0%} from the last of these",
                 [value <= 0.05 for value in distances])


def step_claim(runs: Mapping[float, Runs]) -> Claim:
    ap1, explicit = ([runs[eps][scheme].number("steps") for eps in STIFF]
                     for scheme in ("ap1", "explicit"))
    return Claim("7, 8", "Its time step is at least ten times larger", "a tenth of the steps",
                 f"Steps at ε = {listed(STIFF)}: ap1 {listed(ap1)}; explicit {listed(explicit)}",
                 [10 * ours <= theirs for ours, theirs in zip(ap1, explicit)])


def profiles(workspace: Workspace) -> list[Claim]:
    limit = run(workspace, "limit", scheme="limit")
    runs = {}
    for number, eps in enumerate(KINETIC + STIFF, start=5):
        runs[eps] = {scheme: run(workspace, f"eps{eps:g}_{scheme}", eps=eps, scheme=scheme)
                     for scheme in ("ap1", "explicit")}
        if eps in STIFF:
            runs[eps]["limit"] = limit
        draw(workspace, number, eps, runs[eps])
    return [
        equilibrium_claim(runs[KINETIC[0]]["ap1"]),
        accuracy_claim(workspace, runs),
        agreement_claim("For small ε, ap1 still agrees with the explicit solver", runs, "explicit"),
        step_claim(runs),
        agreement_claim("It agrees with the limit equations", runs, "limit"),
    ]
