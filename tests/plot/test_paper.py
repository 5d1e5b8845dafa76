"""The measurements behind run/paper's table, on signals whose answers are known."""

import sys
import unittest
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[2] / "run"))
from paper_figures import claims, damping, orders, waves  # noqa: E402
from aprelax_plot.table import Table  # noqa: E402


class Measurements(unittest.TestCase):
    def test_peaks_give_the_rate_and_frequency(self) -> None:
        time = np.arange(0, 10, 0.01)
        fit = damping.fit_oscillation(time, np.exp(-0.3 * time) * np.abs(np.sin(2.5 * time)))
        self.assertAlmostEqual(fit.rate, 0.3, places=3)
        self.assertAlmostEqual(fit.frequency, 2.5, places=3)

    def test_prony_finds_the_wave_beside_a_slower_decay(self) -> None:
        time = np.arange(13) * 0.25
        samples = np.exp(-0.4 * time) * np.cos(3 * time + 1) + 2 * np.exp(-0.1 * time)
        self.assertAlmostEqual(waves.fit_root(samples, 0.25), -0.4 + 3j)

    def test_the_roots_tend_to_sound_and_to_free_flight(self) -> None:
        self.assertAlmostEqual(waves.wave_root(1e-6), 1j * np.pi / np.sqrt(2), places=4)
        self.assertAlmostEqual(waves.wave_root(1e6), 1j * np.pi, places=4)

    def test_orders_and_spread_of_a_study(self) -> None:
        study = Table(Path(), {"eps": np.array([1.0, 1, 0, 0]), "dx": np.array([4.0, 1, 4, 1]),
                               "error_l1": np.array([2.0, 1, 12, 3])}, {}, ends_whole=True)
        np.testing.assert_allclose(orders.fitted_orders(study), [0.5, 1])
        self.assertEqual(orders.spread(study), 3)

    def test_the_verdict_follows_the_outcomes(self) -> None:
        cases: list[list[bool]] = [[True, True], [True, False], [False], []]
        verdicts = [claims.Claim("", "", "", "", outcomes).verdict for outcomes in cases]
        self.assertEqual(verdicts, ["yes", "in part", "no", "no"])
