"""Stepping time against the L1 error on broadwell_smooth and on Euler's equations."""
import math
import re
from typing import Optional

from matplotlib.figure import Figure

from .machine import Machine
from .tables import TARGET_HEADER, table, target

GOAL = 1e-8
EPS_VALUES = ["1", "1e-3", "1e-8"]
LAGGED = ("-snes_lag_jacobian 6 -snes_lag_jacobian_persists -snes_stol 1e-6 "
          "-ts_arkimex_initial_guess_extrapolate")
OWN = {name: name for name in ["ap1", "ap2", "ap3", "explicit", "limit"]}
IMEX = {
    "ts": "ts",
    "ts arkimex 3": "ts -ts_arkimex_type 3",
    "ts arkimex 5": "ts -ts_arkimex_type 5",
    "ts arkimex ars443": "ts -ts_arkimex_type ars443 -cfl 0.8",
    "ts tuned, long steps": f"ts -cfl 1.6 {LAGGED}",
    "ts tuned, short steps": f"ts -cfl 0.4 {LAGGED}",
    "ts tuned, one solve": f"ts -cfl 0.6 -snes_type ksponly {LAGGED}",
    "ts rosw": "ts -ts_type rosw -cfl 0.8",
}
NOT_IMEX = {"ts rk 5f, explicit source": "ts -ts_type rk -ts_rk_type 5f -ts_dt {stable}"}
EULER = {"sod": ("Sod's tube", 1e-4), "shu_osher": ("Shu and Osher's problem", 2e-3),
         "blast": ("The two blasts", 1e-2), "wave": ("A smooth wave", 1e-8)}
EULER_SCHEMES = ["ap1", "ap2", "ap3"]

Curve = list[tuple[float, float]]
Measured = tuple[dict[str, Curve], float]


def measure(machine: Machine, problem: str, settings: dict[str, str]) -> Measured:
    """(error, seconds) on ever finer meshes, and the rate of Broadwell's steps with ap1."""
    options = [f"-scheme {text}" for text in settings.values()]
    text = machine.bench("work_precision", ";".join([problem, *options]), 15)
    curves = {name: [(float(error), float(seconds)) for error, seconds
                     in re.findall(rf"^point {number} \d+ (\S+) (\S+)$", text, re.MULTILINE)]
              for number, name in enumerate(settings)}
    return curves, float(re.findall(r"^unit_16 (\S+)$", text, re.MULTILINE)[0])


def broadwell_settings(eps: str) -> dict[str, str]:
    return {name: text.format(stable=2 * float(eps))
            for name, text in (OWN | IMEX | NOT_IMEX).items()}


def seconds_to_goal(curve: Curve, goal: float = GOAL) -> Optional[float]:
    """Interpolated in the logarithms, between the two meshes on either side."""
    for (above, quicker), (below, slower) in zip(curve, curve[1:]):
        if above > goal >= below:
            part = math.log(above / goal) / math.log(above / below)
            return quicker * math.pow(slower / quicker, part)
    return curve[0][1] if curve and curve[0][0] <= goal else None


def cell(curve: Curve, goal: float = GOAL) -> str:
    seconds = seconds_to_goal(curve, goal)
    if seconds:
        return f"{1e3 * seconds:.3g} ms" if seconds < 0.999 else f"{seconds:.2f} s"
    return f"({min(curve)[0]:.0e})" if curve else "-"


def draw(curves: dict[str, dict[str, Curve]], machine: Machine) -> None:
    figure = Figure(figsize=(12, 4.2), layout="constrained")
    panels = figure.subplots(1, len(curves), sharey=True)
    for panel, (eps, named) in zip(panels, curves.items()):
        for number, (name, curve) in enumerate(named.items()):
            panel.loglog([seconds for _, seconds in curve], [error for error, _ in curve],
                         "o-" if name in OWN else "s--" if name in IMEX else "^:", label=name,
                         color=f"C{number % 10}", markersize=3, linewidth=2 if name in OWN else 1)
        panel.axhline(GOAL, color="grey", linewidth=0.6)
        panel.set(title=f"ε = {eps}", xlabel="stepping time in seconds")
    panels[0].set_ylabel("L1 error")
    panels[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
    figure.savefig(machine.results / "work_precision.png", dpi=90)


def euler_table(machine: Machine) -> str:
    rows = []
    targets = []
    for problem, (title, goal) in EULER.items():
        curves, unit_rate = measure(machine, problem, {name: name for name in EULER_SCHEMES})
        rows.append([title, f"{goal:.0e}", *(cell(curve, goal) for curve in curves.values())])
        if problem == "sod" and (seconds := seconds_to_goal(curves["ap2"], goal)):
            targets.append(target("Sod's tube with ap2, in millions of Broadwell's cell updates",
                                  seconds * unit_rate / 1e6, 600, 130))
    return "\n".join([table(["Euler typed as formulas", "L1 error of rho", *EULER_SCHEMES], rows),
                      table(TARGET_HEADER, targets)])


def report(machine: Machine) -> str:
    curves = {eps: measure(machine, eps, broadwell_settings(eps))[0] for eps in EPS_VALUES}
    draw(curves, machine)
    targets = []
    for eps, named in curves.items():
        ours = seconds_to_goal(named["ap3"])
        for label, rivals in [("IMEX ts", IMEX), ("ts of any kind", IMEX | NOT_IMEX)]:
            times = [seconds for name in rivals if (seconds := seconds_to_goal(named[name]))]
            if ours and times:
                targets.append(target(f"ε = {eps}: the best {label} against ap3",
                                      min(times) / ours, 20, 100))
    rows = [[name, *(cell(curves[eps][name]) for eps in EPS_VALUES)]
            for name in OWN | IMEX | NOT_IMEX]
    return "\n".join([
        f"Time to an L1 error of {GOAL:g}, or in brackets the least error reached.\n",
        table(["Scheme", *(f"ε = {eps}" for eps in EPS_VALUES)], rows),
        table(TARGET_HEADER, targets),
        euler_table(machine),
        f"The curves are in {machine.results / 'work_precision.png'}\n"])
