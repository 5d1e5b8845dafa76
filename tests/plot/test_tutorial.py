"""The commands of docs/tutorial.md work, and print what it says."""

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


class Tutorial(unittest.TestCase):
    def test_each_command_gives_what_follows_it(self) -> None:
        page = (ROOT / "docs/tutorial.md").read_text()
        blocks = re.findall(r"```(sh|text)\n(.*?)```", page, re.DOTALL)
        self.assertGreaterEqual(len(blocks), 7)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "build").mkdir()
            (folder / "build/aprelax").symlink_to(os.environ["APRELAX"])
            (folder / "run").symlink_to(ROOT / "run")
            (folder / "src").symlink_to(ROOT / "src")
            printed = ""
            for kind, text in blocks:
                if kind == "text":
                    self.assertIn(text.rstrip(), printed)
                    continue
                done = subprocess.run(["bash", "-ec", text], cwd=folder, text=True, check=False,
                                      stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
                printed = done.stdout
                self.assertEqual(done.returncode, 0, printed)

            self.assertTrue((folder / "river.png").read_bytes().startswith(b"\x89PNG"))
            shown = table_numbers(page)
            self.assertGreater(len(shown), 20)
            found = table_numbers((folder / "orders.md").read_text())
            for expected, value in zip(shown, found, strict=True):
                self.assertAlmostEqual(value, expected, delta=0.02 * expected)
            # The README starts from the same file.
            self.assertIn((folder / "river.opts").read_text(), (ROOT / "README.md").read_text())
