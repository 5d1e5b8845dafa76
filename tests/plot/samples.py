"""A scratch folder with sample files, and ways to draw them."""

import io
import os
import subprocess
import unittest
from collections.abc import Mapping, Sequence
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import h5py
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from aprelax_plot.command import main, plan_pictures
from aprelax_plot.options import parse_options

STUDY = "eps,cells,dx,error_l1\n1,200,0.01,0.04\n1,400,0.005,0.01\ninf,200,0.01,0.5\n"


class PlotTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, Path.cwd())
        self.program = os.path.abspath(os.environ.get("APRELAX", "build/aprelax"))
        os.chdir(folder.name)

    def solve(self, options: str) -> None:
        subprocess.run([self.program, *options.split()], check=True, capture_output=True)


def write_output(name: str, datasets: Mapping[str, ArrayLike], times: Sequence[float] = (0,),
                 **attributes: object) -> None:
    """An output file on the domain (0, 1)."""
    with h5py.File(name, "w") as file:
        file.attrs["format_version"] = 1
        file.attrs.update(attributes)
        for dataset, values in datasets.items():
            file[dataset] = np.array(values, dtype=float, ndmin=2)
        cells = file[next(iter(datasets))].shape[1]
        file["x"] = (np.arange(cells) + 0.5) / cells
        file["time"] = np.array(times, dtype=float)


def add_datasets(name: str, datasets: Mapping[str, ArrayLike]) -> None:
    """Adds datasets of any shape to an output file."""
    with h5py.File(name, "r+") as file:
        for dataset, values in datasets.items():
            file[dataset] = np.array(values, dtype=float)


def draw(*arguments: str) -> Figure:
    (figure,) = plan_pictures(parse_options(arguments)).values()
    assert isinstance(figure, Figure)
    return figure


def draw_all(*arguments: str) -> dict[str, Figure]:
    """The pictures by their file names."""
    return {str(path): figure for path, figure in plan_pictures(parse_options(arguments)).items()
            if isinstance(figure, Figure)}


def plot(*arguments: str) -> tuple[int, str]:
    """The exit status, and what went to standard error."""
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as errors:
        return main(arguments), errors.getvalue()


def curves(figure: Figure) -> dict[str, list[list[float]]]:
    """The values of each panel's lines, by the panel's label."""
    return {axes.get_ylabel(): [list(line.get_ydata()) for line in axes.lines]
            for axes in figure.axes}
