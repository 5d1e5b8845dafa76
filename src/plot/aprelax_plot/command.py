"""Sorts the files by kind, and draws one picture for each kind."""

import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import h5py
from matplotlib.figure import Figure

from . import style
from .convergence import draw_convergence
from .errors import BadInput, Failure
from .options import USAGE, Options, parse_options
from .output_file import OutputFile
from .picture import save
from .profiles import draw_profiles
from .series import draw_series
from .spacetime import draw_spacetime
from .table import Table, read_table


def read(path: Path) -> OutputFile | Table:
    """Goes by the content, whatever the file is called."""
    try:
        if path.exists() and not path.is_file():
            raise OSError("it is not a regular file")
        with path.open("rb") as file:
            if not file.read(1):
                raise OSError("it is empty")
        return OutputFile(path) if h5py.is_hdf5(path) else read_table(path)
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror or error}") from error


def kind_of(source: OutputFile | Table, options: Options) -> str:
    if isinstance(source, OutputFile):
        return "spacetime" if options.spacetime else "profiles"
    return "errors" if source.is_study else "series"


def draw(sources: Sequence[OutputFile | Table], labels: Sequence[str], options: Options) -> Figure:
    """The picture of files of one kind."""
    outputs = [source for source in sources if isinstance(source, OutputFile)]
    tables = [source for source in sources if isinstance(source, Table)]
    if outputs:
        draw_outputs = draw_spacetime if options.spacetime else draw_profiles
        figure = draw_outputs(outputs, labels, options.selection)
    elif tables[0].is_study:
        figure = draw_convergence(tables, labels)
    else:
        figure = draw_series(tables, labels, options.selection, options.logarithmic)
    if options.title:
        figure.suptitle(style.literal(options.title))
    return figure


def picture_path(kind: str, first: Path, options: Options, is_only: bool) -> Path:
    base = options.output or first.with_suffix(".png")
    path = base if options.output and is_only else base.with_stem(f"{base.stem}_{kind}")
    if os.path.exists(path) and any(map(path.samefile, options.files)):
        raise BadInput(f"{path} is one of the files to draw; choose another -output")
    return path


def plan_pictures(options: Options) -> dict[Path, Figure]:
    """Reads everything before anything is written."""
    groups: dict[str, list[tuple[OutputFile | Table, str]]] = {}
    pictures = {}
    with ExitStack() as open_files:
        for path, label in zip(options.files, options.labels):
            source = read(path)
            if isinstance(source, OutputFile):
                open_files.enter_context(source)
            elif not source.ends_whole:
                print(f"aprelax-plot: warning: {path} has no final line end, so its last value "
                      "may be cut short", file=sys.stderr)
            groups.setdefault(kind_of(source, options), []).append((source, style.literal(label)))
        for kind, group in groups.items():
            sources, labels = zip(*group)
            path = picture_path(kind, sources[0].path, options, is_only=len(groups) == 1)
            pictures[path] = draw(sources, labels, options)
    return pictures


def main(arguments: Sequence[str]) -> int:
    if not arguments or {"-h", "-help", "--help"} & set(arguments):
        print(USAGE)
        return 0
    try:
        with warnings.catch_warnings():
            # Matplotlib's remarks on missing glyphs or empty ranges name only its own source.
            warnings.simplefilter("ignore")
            style.use_style()
            for path, figure in plan_pictures(parse_options(arguments)).items():
                save(figure, path)
                print("wrote", os.fsencode(path).decode(errors="replace"))
    except Failure as failure:
        print(f"aprelax-plot: {failure}", file=sys.stderr)
        return failure.status
    except KeyboardInterrupt:
        return 130
    return 0
