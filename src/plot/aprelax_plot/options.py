"""The command line. As in aprelax, options take one dash; two work as well."""

import argparse
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from .errors import BadInput
from .markup import MARKUPS
from .picture import METADATA, format_of
from .selection import Selection
from .study import NORMS

USAGE = """\
Usage: aprelax-plot FILE... [OPTIONS]

Draws the files that aprelax writes. Files of one kind share a picture.
  -output files (HDF5)        fields and deviations from equilibrium, at several times;
                              also f over x and v, and the wall fluxes against t,
                              where a file has them
  -study_output files (CSV)   errors against dx, with reference slopes; with several eps also
                              the largest error over eps, and the errors against eps
  -diagnostics files (CSV)    time series, with the residual; also the wall fluxes

Options
  -output PICTURE, -o   a .png, .svg or .pdf file [beside the first file, as NAME_KIND.png]
  -output TABLE         a .tex or .md file: a study's errors and orders as a table
  -times T1,T2,..       the snapshots nearest to these times [up to six]
  -fields F1,F2,..      only these fields; of a study, their own errors [the sum]
  -over TOP,BASE        draws TOP over a shaded BASE in one panel, as a level over a bed
  -at X1,X2,..          also f against v in the cells that hold these x, with its Maxwellian
  -norms l1,l2,linf     a study's norms [all; l1 for a table and for the largest error]
  -x_range XL,XR        only these cells, in full detail
  -spacetime            all snapshots as colours over x and t, instead of profiles
  -log                  a logarithmic scale for the norms in time series, and for f
  -labels L1,L2,..      one for each file [their names]
  -title TEXT

Exit status: 0 done, 2 bad input, 4 the picture could not be written."""


@dataclass(frozen=True)
class Options:
    files: list[Path]
    labels: list[str]
    has_labels: bool
    norms: list[str]
    output: Path | None
    title: str
    selection: Selection
    spacetime: bool
    logarithmic: bool


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BadInput(f"{message}; see -help")


def words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def numbers(text: str) -> list[float]:
    try:
        values = [float(word) for word in words(text)]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers, such as 0.1,0.5")
    return values


def interval(text: str) -> tuple[float, float]:
    ends = numbers(text)
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise argparse.ArgumentTypeError(f"{text!r} is not XL,XR with XL < XR")
    return ends[0], ends[1]


def pair(text: str) -> tuple[str, str]:
    names = words(text)
    if len(names) != 2 or names[0] == names[1]:
        raise argparse.ArgumentTypeError(f"{text!r} is not two names TOP,BASE, such as level,b")
    return names[0], names[1]


def picture_path(text: str) -> Path:
    if format_of(Path(text)) not in {*METADATA, *MARKUPS}:
        raise argparse.ArgumentTypeError(f"{text!r} must end in .png, .svg or .pdf, "
                                         "or for a table in .tex or .md")
    return Path(text)


def norms(text: str) -> list[str]:
    names = list(dict.fromkeys(words(text.lower())))
    if not set(names) <= set(NORMS):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of {', '.join(NORMS)}")
    return names


VALUED = {"output": picture_path, "times": numbers, "fields": words, "x_range": interval,
          "labels": words, "title": str, "norms": norms, "over": pair, "at": numbers}


def attach_values(arguments: Sequence[str]) -> list[str]:
    """Joins -option and its value, since argparse takes a value like -1,0 for an option."""
    attached = []
    remaining = iter(arguments)
    for argument in remaining:
        name = "output" if argument == "-o" else argument.lstrip("-")
        if argument.startswith("-") and name in VALUED:
            value = next(remaining, None)
            argument = f"-{name}" if value is None else f"-{name}={value}"
        attached.append(argument)
    return attached


def default_labels(files: Sequence[Path]) -> list[str]:
    names = [file.name for file in files]
    return names if len(set(names)) == len(names) else [str(file) for file in files]


def parse_options(arguments: Sequence[str]) -> Options:
    parser = Parser(add_help=False, allow_abbrev=False)
    parser.add_argument("files", metavar="FILE", nargs="+", type=Path)
    for name, convert in VALUED.items():
        parser.add_argument(f"-{name}", f"--{name}", type=convert)  # type: ignore[arg-type]
    for name in ("spacetime", "log"):
        parser.add_argument(f"-{name}", f"--{name}", action="store_true")
    given = parser.parse_intermixed_args(attach_values(arguments))
    if given.labels and len(given.labels) != len(given.files):
        raise BadInput(f"-labels needs one label for each file: {len(given.files)}, "
                       f"not {len(given.labels)}")
    if given.spacetime and given.times:
        raise BadInput("-spacetime draws every snapshot; leave out -times")
    if given.spacetime and given.over:
        raise BadInput("-over is for profiles; leave out -spacetime")
    if given.spacetime and given.at:
        raise BadInput("-at draws a few snapshots; leave out -spacetime")
    return Options(
        files=given.files,
        labels=given.labels or default_labels(given.files),
        has_labels=bool(given.labels),
        norms=given.norms or [],
        output=given.output,
        title=given.title or "",
        selection=Selection(given.fields or (), given.times or (), given.x_range, given.over,
                            given.at or ()),
        spacetime=given.spacetime,
        logarithmic=given.log,
    )
