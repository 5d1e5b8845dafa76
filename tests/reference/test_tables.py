"""The stored reference tables are what their generator writes."""
import tempfile
import unittest
from pathlib import Path

import numpy as np
from write_tables import write_tables

STORED = Path(__file__).resolve().parents[1] / "data"


class ReferenceTables(unittest.TestCase):
    def test_are_reproduced(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            write_tables(Path(folder))
            written = sorted(Path(folder).iterdir())
            self.assertEqual(len(written), 12)
            for path in written:
                with self.subTest(path.name):
                    new = path.read_text().splitlines()
                    old = (STORED / path.name).read_text().splitlines()
                    self.assertEqual(new[:2], old[:2])
                    # NumPy's sin and exp round differently from one processor to another.
                    np.testing.assert_allclose(
                        np.loadtxt(new[2:], delimiter=","), np.loadtxt(old[2:], delimiter=","),
                        rtol=1e-11, atol=1e-13)
