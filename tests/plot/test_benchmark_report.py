"""How run/bench reads the benchmarks' output."""

import sys
import unittest
from pathlib import Path
from unittest import mock

sys.path.append(str(Path(__file__).resolve().parents[2] / "run"))
from benchmark_report.machine import Machine  # noqa: E402


def read(text):
    machine = Machine(Path(), Path())
    with mock.patch.object(Machine, "bench", return_value=text):
        return machine.figures("kernel", "native", 9), machine.warnings


class Figures(unittest.TestCase):
    def test_steady_rounds_give_no_warning(self):
        self.assertEqual(read("walls 4e+09\nspread walls 1.03\n"), ({"walls": 4e9}, []))

    def test_only_the_unsteady_contender_is_named(self):
        figures, (warning,) = read("walls 4\nspread walls 1.03\nsmooth 3\nspread smooth 1.5\n")
        self.assertEqual(figures, {"walls": 4, "smooth": 3})
        self.assertIn("smooth 1.50×", warning)
        self.assertNotIn("walls", warning)
