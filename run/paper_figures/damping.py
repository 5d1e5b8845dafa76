"""Figure 3: the distances S_rho(t) and S_m(t) to the global equilibrium."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from aprelax_plot import style
from aprelax_plot.envelope import Array, Curve
from aprelax_plot.table import Table, read_table

from .claims import Claim, listed
from .waves import wave_root
from .workspace import Workspace

EVERY_EPS = (0.5, 0.05, 0.005)
#: After the fast mode has died away, and before the waves steepen into shocks.
FIT_FROM, FIT_UNTIL = 1.0, 7.5
COARSE_CELLS = 8192


@dataclass(frozen=True)
class Oscillation:
    rate: float
    frequency: float


def peaks(time: Array, values: Array) -> Curve:
    """The local maxima, each from a parabola through three samples."""
    found = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])) + 1
    a, b, c = np.transpose([np.polyfit(time[k - 1:k + 2] - time[k], values[k - 1:k + 2], 2)
                            for k in found])
    return time[found] - b / (2 * a), c - b * b / (4 * a)


def fit_oscillation(time: Array, values: Array) -> Oscillation:
    """The peaks of e^(-rate t) |sin(frequency t)| lie pi/frequency apart."""
    when, height = peaks(time, values)
    used = (FIT_FROM < when) & (when < FIT_UNTIL)
    spacing = np.polyfit(np.arange(used.sum()), when[used], 1)[0]
    return Oscillation(-np.polyfit(when[used], np.log(height[used]), 1)[0], np.pi / spacing)


def run(workspace: Workspace, name: str, **options: object) -> Table:
    path = workspace.data / f"damping_{name}.csv"
    workspace.run("damping", diagnostics=path, diagnostics_interval=0.01, **options)
    return read_table(path)


def draw(workspace: Workspace, runs: Mapping[float, Table], limit: Table) -> None:
    looks = [(table, style.eps_label(eps), {"color": colour, "linewidth": 0.9})
             for (eps, table), colour in zip(runs.items(), style.PALETTE)]
    looks.append((limit, "limit", {"color": "black", "linestyle": "--", "linewidth": 0.7}))
    figure, panels = style.panels(4)
    for index, axes in enumerate(panels):
        field, symbol = (("rho", r"\rho"), ("m", "m"))[index % 2]
        for table, _, look in looks:
            axes.plot(table["time"], table[f"distance_{field}"], **look)
        axes.set(xlabel="$t$", ylabel=rf"$\mathcal{{S}}_{symbol}(t)$", title=f"({'abcd'[index]})")
        axes.margins(x=0)
        if index < 2:
            axes.set_ylim(bottom=0)
        else:
            axes.set(yscale="log", ylim=(1e-5, 1))
    style.add_legend(figure, [style.key(label, **look) for _, label, look in looks])
    workspace.save_figure("figure3_damping", figure)


def limit_claim(limit: Table, coarse: Table) -> Claim:
    when, height = peaks(limit["time"], limit["distance_m"])
    _, coarse_height = peaks(coarse["time"], coarse["distance_m"])
    kept = height >= 0.95 * height[0]
    return Claim("3", "At ε = 0 the solution does not tend to equilibrium",
                 "each peak of S_m is within 5% of the first",
                 f"True up to the peak at t = {when[kept][-1]:.1f}. "
                 f"That at t = {when[-1]:.1f} is {height[-1] / height[0]:.1%} of the first "
                 f"({coarse_height[-1] / coarse_height[0]:.1%} on {COARSE_CELLS} cells)",
                 kept[1:].tolist())


def trend_to_equilibrium(workspace: Workspace) -> list[Claim]:
    runs = {eps: run(workspace, f"eps{eps:g}", eps=eps) for eps in EVERY_EPS}
    limit = run(workspace, "limit", scheme="limit")
    # A loss that another mesh repeats is the equations' own, and not the scheme's.
    coarse = run(workspace, "limit_coarse", scheme="limit", da_grid_x=COARSE_CELLS)
    draw(workspace, runs, limit)

    fits = [fit_oscillation(table["time"], table["distance_m"]) for table in runs.values()]
    roots = [wave_root(eps) for eps in EVERY_EPS]
    frequencies = [fit.frequency for fit in fits]
    ratios = [fit.rate / eps for fit, eps in zip(fits, EVERY_EPS)]
    return [
        Claim("3", "The frequency does not depend on ε", "all within 5%",
              f"{listed(frequencies, '.3f')} at ε = {listed(EVERY_EPS)}; linear theory gives "
              f"{listed((root.imag for root in roots), '.3f')}",
              [max(frequencies) <= 1.05 * min(frequencies)]),
        Claim("3", "The damping rate is proportional to ε",
              "rate/ε within 20% of its value at the least ε",
              f"rate/ε = {listed(ratios, '.2f')} at ε = {listed(EVERY_EPS)}; linear theory gives "
              f"{listed((-root.real / eps for root, eps in zip(roots, EVERY_EPS)), '.2f')}",
              [abs(ratio / ratios[-1] - 1) <= 0.2 for ratio in ratios[:-1]]),
        limit_claim(limit, coarse),
    ]
