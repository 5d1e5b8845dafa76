"""The paper's scheme in NumPy, in the paper's own variables."""
from dataclasses import dataclass, replace
from typing import Callable, Optional

import numpy as np

SOURCES = {
    "classic": lambda u, v: v - u * u,
    "nonlinear": lambda u, v: (v - u * u) / (1 + u * u + v * v),
    "singular": lambda u, v: (v - u * u) / (u * u + v * v),
}


def averages(f: Callable, edges: np.ndarray) -> np.ndarray:
    """Cell averages of a smooth f(x) -> list of fields."""
    nodes, weights = np.polynomial.legendre.leggauss(10)
    mid, half = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    return sum(w / 2 * np.array(f(mid + s * half)) for s, w in zip(nodes, weights))


def smooth(f: Callable) -> Callable:
    return lambda edges: averages(f, edges)


def riemann(left: tuple, right: tuple, x0: float = 0.0) -> Callable:
    def initial(edges: np.ndarray) -> np.ndarray:
        share = np.clip((x0 - edges[:-1]) / np.diff(edges), 0, 1)
        return np.outer(left, share) + np.outer(right, 1 - share)
    return initial


@dataclass(frozen=True)
class Case:
    model: str
    domain: tuple
    bc: str
    initial: Callable
    time: float
    beta: float
    eps: float = 1e-2
    cfl: float = 0.9
    a: float = 1.0
    A: Callable = lambda u: u * u
    R: Optional[Callable] = None

    def but(self, **changes: object) -> "Case":
        return replace(self, **changes)

    @property
    def fields(self) -> tuple:
        return ("rho", "m", "z") if self.model == "broadwell" else ("u", "v")


def _wave(x: np.ndarray) -> list:
    rho = 1 + 0.2 * np.sin(np.pi * x)
    return [rho, 0 * x, rho / 2]


PRESETS = {
    "broadwell_smooth": Case("broadwell", (-1, 1), "periodic", smooth(_wave), 1.0, 1.25),
    "broadwell_riemann": Case(
        "broadwell", (-1, 1), "wall", riemann((1, 0, 1), (0.25, 0, 0.125)), 0.5, 1.25),
    "jinxin_smooth": Case(
        "jinxin", (0, 1), "periodic", smooth(lambda x: [np.sin(2 * np.pi * x), 0 * x]),
        0.05, 1.0, a=4.84, R=SOURCES["nonlinear"]),
    "jinxin_riemann": Case(
        "jinxin", (-1, 1), "outflow", riemann((0.5, 0), (0.125, 0)),
        0.5, 1.0, a=1.21, R=SOURCES["nonlinear"]),
}


def step_count(case: Case, cells: int) -> int:
    dx = (case.domain[1] - case.domain[0]) / cells
    return int(np.ceil(case.time * case.a**0.5 / (case.cfl * dx) * (1 - 1e-12)))


def _pad(q: np.ndarray, bc: str) -> np.ndarray:
    if bc == "periodic":
        return np.concatenate([q[:, -1:], q, q[:, :1]], 1)
    p = np.concatenate([q[:, :1], q, q[:, -1:]], 1)
    if bc == "wall":
        p[1, [0, -1]] *= -1
    return p


def step(case: Case, q: np.ndarray, dt: float, dx: float) -> np.ndarray:
    p = _pad(q, case.bc)
    d1, d2 = p[:, 2:] - p[:, :-2], p[:, 2:] - 2 * p[:, 1:-1] + p[:, :-2]
    k, c = dt / (2 * dx), case.a**0.5
    if case.model == "broadwell":
        q = q - k * np.array([d1[1] - d2[2], d1[2] - d2[1], d1[1] - d2[2]])
        A, R = (q[0] + q[1] ** 2 / q[0]) / 2, q[0] * q[2] - (q[0] ** 2 + q[1] ** 2) / 2
    else:
        q = q - k * np.array([d1[1] - c * d2[0], case.a * d1[0] - c * d2[1]])
        A, R = case.A(q[0]), case.R(*q)
    if case.eps == 0:
        q[-1] = A
    else:
        s = case.beta * dt / case.eps
        q[-1] -= (q[-1] - A) * (1 - (1 + s) * np.exp(-s)) + dt / case.eps * np.exp(-s) * R
    return q


def solve(case: Case, cells: int, steps: Optional[int] = None) -> np.ndarray:
    edges = np.linspace(*case.domain, cells + 1)
    steps = steps or step_count(case, cells)
    q = case.initial(edges)
    for _ in range(steps):
        q = step(case, q, case.time / steps, (case.domain[1] - case.domain[0]) / cells)
    return q


def norms(difference: np.ndarray, dx: float) -> tuple:
    d = np.abs(difference)
    return d.sum() * dx, np.sqrt((d * d).sum(1) * dx).sum(), d.max(1).sum()


def study(case: Case, cells: int, levels: int) -> list:
    """Rows (cells, L1, L2, Linf) of the difference to the level before."""
    steps, rows = step_count(case, cells), []
    coarse = solve(case, cells, steps)
    for level in range(1, levels):
        fine = solve(case, cells << level, steps << level)
        dx = (case.domain[1] - case.domain[0]) / coarse.shape[1]
        rows.append((cells << level, *norms((fine[:, ::2] + fine[:, 1::2]) / 2 - coarse, dx)))
        coarse = fine
    return rows
