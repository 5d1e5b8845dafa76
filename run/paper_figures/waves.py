"""The damping rate and frequency of small Broadwell waves, against linear theory."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from aprelax_plot import style
from aprelax_plot.envelope import Array
from aprelax_plot.output_file import OutputFile, Quantity

from .claims import Claim, listed
from .workspace import Workspace

EVERY_EPS = (2, 0.5, 0.2, 0.05, 0.005)
WAVENUMBER = np.pi
INTERVAL = 0.25


def wave_root(eps: float) -> complex:
    """The root of eps s^3 + s^2 + eps k^2 s + k^2/2 with a positive frequency."""
    roots = np.roots([eps, 1, eps * WAVENUMBER**2, WAVENUMBER**2 / 2])
    return complex(roots[roots.imag.argmax()])


def fit_root(samples: Array, interval: float) -> complex:
    """Prony's method: samples of three exponentials e^(st) obey a recurrence of three terms,
    whose characteristic roots are e^(s interval)."""
    earlier = np.column_stack([samples[2:-1], samples[1:-2], samples[:-3]])
    weights = np.linalg.lstsq(earlier, samples[3:], rcond=None)[0]
    factors = np.roots([1, *-weights])
    return complex(np.log(factors[factors.imag.argmax()]) / interval)


def amplitudes(workspace: Workspace, eps: float) -> Array:
    """The coefficient of sin(kx) in rho, at every INTERVAL. Only it is kept of the snapshots."""
    with TemporaryDirectory(dir=workspace.data) as folder:
        path = Path(folder) / "waves.h5"
        workspace.run("small_waves", eps=eps, output=path, output_interval=INTERVAL)
        with OutputFile(path) as file:
            mode = np.sin(WAVENUMBER * file.centres(file.cells()))
            rows = [(at.time, 2 * np.mean(mode * file.values(Quantity("rho"), at, file.cells())))
                    for at in file.snapshots]
    workspace.save_table(f"small_waves_eps{eps:g}", ("time", "amplitude"), rows)
    return np.array(rows)[:, 1]


def draw(workspace: Workspace, measured: Mapping[float, complex]) -> None:
    eps = np.geomspace(min(measured) / 2, max(measured) * 2, 200)
    theory = np.array([wave_root(value) for value in eps])
    found = np.array(list(measured.values()))
    exact = {"color": style.PALETTE[0]}
    points = {"color": "black", "linestyle": "", "marker": "o", "mfc": "white", "markersize": 5}
    claimed = {"color": style.PALETTE[1], "linestyle": "--"}

    figure, (rate, frequency) = style.panels(2)
    # As eps -> 0 the root tends to -eps k^2/4 + ik/sqrt(2).
    rate.loglog(eps, eps * WAVENUMBER**2 / 4, **claimed)
    rate.loglog(eps, -theory.real, **exact)
    rate.loglog(list(measured), -found.real, **points)
    rate.set(ylabel="damping rate", title="(a)")
    frequency.semilogx(eps, np.full_like(eps, WAVENUMBER / np.sqrt(2)), **claimed)
    frequency.semilogx(eps, theory.imag, **exact)
    frequency.semilogx(list(measured), found.imag, **points)
    frequency.set(ylabel="angular frequency", title="(b)")
    for axes in (rate, frequency):
        axes.set(xlabel=r"$\varepsilon$", xlim=(eps[0], eps[-1]))
    style.add_legend(figure, [
        style.key("measured", **points), style.key("linear theory", **exact),
        style.key(r"as claimed: rate $\propto\varepsilon$, constant frequency", **claimed)])
    workspace.save_figure("figure3_small_waves", figure)


def small_waves(workspace: Workspace) -> list[Claim]:
    measured = {eps: fit_root(amplitudes(workspace, eps), INTERVAL) for eps in EVERY_EPS}
    draw(workspace, measured)
    pairs = [(found, wave_root(eps)) for eps, found in measured.items()]
    workspace.save_table(
        "small_waves", ("eps", "rate", "exact_rate", "frequency", "exact_frequency"),
        [(eps, -found.real, -exact.real, found.imag, exact.imag)
         for eps, (found, exact) in zip(measured, pairs)])
    rate_misfits = [abs(found.real / exact.real - 1) for found, exact in pairs]
    frequency_misfits = [abs(found.imag / exact.imag - 1) for found, exact in pairs]
    return [Claim("3", "Not in the paper: small waves go as e^(λt), with "
                  "ελ³ + λ² + εk²λ + k²/2 = 0", "rate and frequency within 2% at k = π",
                  f"At ε = {listed(measured)}: rates "
                  f"{listed((-found.real for found, _ in pairs), '#.3g')} (at most "
                  f"{max(rate_misfits):.2%} off), frequencies "
                  f"{listed((found.imag for found, _ in pairs), '.3f')} (at most "
                  f"{max(frequency_misfits):.4%} off)",
                  [misfit <= 0.02 for misfit in rate_misfits + frequency_misfits])]
