"""Runs the cases, and keeps the figures, their data and the program's reports in one folder."""

import csv
import shlex
import shutil
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from aprelax_plot.errors import BadInput, Failure
from aprelax_plot.picture import save

CASES = Path(__file__).resolve().parent.parent / "cases"


class BrokeDown(Failure):
    status = 3


class Workspace:
    def __init__(self, program: str, folder: Path) -> None:
        if not shutil.which(program):
            raise BadInput(f"{program} is not a program; correct or unset APRELAX")
        self._program = program
        self._folder = folder
        self.data = folder / "data"
        self.data.mkdir(parents=True, exist_ok=True)
        self._log = self.data / "runs.log"
        self._log.write_text("")

    def run(self, case: str, **options: object) -> None:
        """Runs cases/paper_CASE.opts with further options, which win over the file's."""
        command = [self._program, "-options_file", str(CASES / f"paper_{case}.opts"), "-overwrite"]
        for name, value in options.items():
            command += [f"-{name}", str(value)]
        result = subprocess.run(command, capture_output=True, text=True, errors="replace")
        with self._log.open("a", encoding="utf-8", errors="replace") as log:
            log.write(f"$ {shlex.join(command)}\n{result.stdout}{result.stderr}\n")
        if result.returncode != 0:
            kind = BrokeDown if result.returncode == BrokeDown.status else Failure
            raise kind(f"{shlex.join(command)} ended with status {result.returncode}\n"
                       f"{result.stderr.strip()}")

    def save_figure(self, name: str, figure: Figure) -> None:
        for suffix in (".pdf", ".png"):
            save(figure, self._folder / (name + suffix))
        print("wrote", name, flush=True)

    def save_table(self, name: str, header: Sequence[str],
                   rows: Iterable[Sequence[object]]) -> None:
        with (self.data / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([header, *rows])
