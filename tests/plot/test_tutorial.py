"""The commands of the tutorial and of the worked example work, and print what the pages say."""

import math
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def table_numbers(text: str) -> list[float]:
    rows = [line for line in text.splitlines() if re.match(r"\| *\d", line)]
    return [float(number) for number in re.findall(r"\d[\d.]*(?:[eE][-+]?\d+)?", "\n".join(rows))]


def blocks_of(text: str) -> list[tuple[str, str]]:
    return re.findall(r"```(sh|text)\n(.*?)```", text, re.DOTALL)


class Tutorial(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        (self.folder / "build").mkdir()
        (self.folder / "build/aprelax").symlink_to(os.environ["APRELAX"])
        (self.folder / "run").symlink_to(ROOT / "run")
        (self.folder / "src").symlink_to(ROOT / "src")

    def shell(self, text: str) -> str:
        done = subprocess.run(["bash", "-ec", text], cwd=self.folder, text=True, check=False,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout

    def test_argon_carries_the_heat_of_the_linearised_equation(self) -> None:
        page = (ROOT / "docs/kinetic.md").read_text()
        (_, commands), (_, shown) = blocks_of(page[page.index("## A worked example"):])
        printed = self.shell(commands)
        self.assertNotIn("warning", printed)
        self.assertTrue((self.folder / "argon_walls.png").exists())
        # The rarefaction is 0.997, and at 1 the heat flux is 0.7092 of the free-molecular one.
        free = 8 * 10 / 300 * math.sqrt(2 * 208.13 * 300 / math.pi)
        for text in (printed, shown):
            fluxes = [float(number) for number in re.findall(r"heat_flux (\S+)", text)]
            self.assertEqual(len(fluxes), 2)
            for flux in fluxes:
                self.assertAlmostEqual(flux / free, 0.7092, delta=0.001)

    def test_each_command_gives_what_follows_it(self) -> None:
        page = (ROOT / "docs/tutorial.md").read_text()
        self.assertGreaterEqual(len(blocks_of(page)), 7)
        printed = ""
        for kind, text in blocks_of(page):
            if kind == "text":
                self.assertIn(text.rstrip(), printed)
            else:
                printed = self.shell(text)

        folder = self.folder
        self.assertTrue((folder / "river.png").read_bytes().startswith(b"\x89PNG"))
        shown = table_numbers(page)
        self.assertGreater(len(shown), 20)
        found = table_numbers((folder / "orders.md").read_text())
        for expected, value in zip(shown, found, strict=True):
            self.assertAlmostEqual(value, expected, delta=0.02 * expected)
        # The README starts from the same file.
        self.assertIn((folder / "river.opts").read_text(), (ROOT / "README.md").read_text())
