"""The structure of a shock with Shakhov's model, by a method that shares nothing with the solver.

It iterates on the steady equation, which it integrates exactly along each velocity for a target
that is linear in each cell. f may become negative. Given Mach numbers, it prints the figures
of the gallery's test.
"""
import sys

import numpy as np


def shock(mach, cells=1000, half_width=25.0, velocities=96, rounds=1500):
    """Returns the steepest slope of rho over its jump, and the largest heat flux."""
    speed, ratio = mach * np.sqrt(5 / 3), 4 * mach**2 / (mach**2 + 3)
    ends = np.array([[1, speed, 1], [ratio, speed / ratio, (5 * mach**2 - 1) / (4 * ratio)]])
    vmax = max(u + 7 * np.sqrt(heat) for _, u, heat in ends)
    dv, dx = 2 * vmax / velocities, 2 * half_width / cells
    v = (np.arange(velocities) + 0.5) * dv - vmax
    x = np.linspace(-half_width, half_width, cells + 1)[:, None]
    rho, u, heat = (ends[0] + (ends[1] - ends[0]) * (1 + np.tanh(x / 2)) / 2).T[:, :, None]
    q = 0 * rho
    half = velocities // 2
    for _ in range(rounds):
        c = v - u
        gauss = rho * np.exp(-c * c / (2 * heat)) / np.sqrt(2 * np.pi * heat)
        skew = q * c / (15 * rho * heat**2)
        goal = np.stack([gauss * (1 + skew * (c * c / heat - 3)),
                         gauss * heat * (1 + skew * (c * c / heat - 1))], axis=1)
        nu = rho * heat**0.19 * 16 / (5 * np.sqrt(2 * np.pi))
        depth = (nu[1:] + nu[:-1]) / 2 * dx / abs(v)
        decay, mean = np.exp(-depth), -np.expm1(-depth) / depth
        f = np.empty_like(goal)
        for end, side, way in ((0, slice(half, None), 1), (1, slice(half), -1)):
            r, w, t = ends[end]
            own, aim = f[::way, :, side], goal[::way, :, side]
            kept, part = decay[::way, None, side], mean[::way, None, side]
            outside = r * np.exp(-(v[side] - w)**2 / (2 * t)) / np.sqrt(2 * np.pi * t)
            own[0] = np.outer([1, t], outside)
            fed = (1 - part) * aim[1:] + (part - kept) * aim[:-1]
            for i in range(cells):
                own[i + 1] = kept[i] * own[i] + fed[i]
        rho = dv * f[:, 0].sum(1, keepdims=True)
        u = dv * (f[:, 0] * v).sum(1, keepdims=True) / rho
        energy = dv * ((v - u)**2 / 2 * f[:, 0] + f[:, 1])
        heat = energy.sum(1, keepdims=True) / (1.5 * rho)
        q = ((v - u) * energy).sum(1, keepdims=True)
    return np.diff(rho[:, 0]).max() / dx / (ratio - 1), -q.min()


if __name__ == "__main__":
    for number in sys.argv[1:] or ["3"]:
        print(number, *shock(float(number)))
