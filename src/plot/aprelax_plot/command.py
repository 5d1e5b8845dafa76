"""Sorts the files by kind, and draws a picture for each kind or writes a table."""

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
from .distribution import draw_distribution
from .errors import BadInput, Failure
from .markup import MARKUPS
from .options import USAGE, Options, parse_options
from .order_table import write_tables
from .output_file import OutputFile
from .picture import format_of, save
from .profiles import draw_profiles
from .series import draw_series
from .slices import draw_slices
from .spacetime import draw_spacetime
from .study import NORMS, Measure, fields_of, measures, worst_cases
from .table import Table, read_table
from .uniform import draw_uniform, has_uniform_errors
from .walls import draw_walls, fluxes_of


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


def further_kinds(source: OutputFile | Table, options: Options) -> list[str]:
    """The pictures that a file gets beside that of its own kind."""
    if isinstance(source, Table) and source.is_study:
        return ["uniform"] if has_uniform_errors(source) else []
    kinds = []
    if isinstance(source, OutputFile) and source.velocities.size and not options.spacetime:
        kinds += ["distribution", "slices"] if options.selection.at else ["distribution"]
    return kinds + ["walls"] if fluxes_of(source) else kinds


def check_outputs(sources: Sequence[OutputFile | Table], options: Options) -> None:
    """Refuses an option that needs what the files lack."""
    outputs = [source for source in sources if isinstance(source, OutputFile)]
    if options.selection.over and not outputs:
        raise BadInput("-over draws the profiles of an -output file, and none is given")
    if options.selection.at and not outputs:
        raise BadInput("-at draws f from an -output file, and none is given")
    for file in outputs:
        if options.selection.at and not file.velocities.size:
            raise BadInput(f"{file.path} holds no f for -at to draw; "
                           "run aprelax with -model bgk and -output_distribution")
        for x in options.selection.at:
            file.cell_at(x)


def chosen_measures(studies: Sequence[Table], options: Options,
                    usual_norms: Sequence[str]) -> list[Measure]:
    fields, available = options.selection.fields, fields_of(studies)
    if len(studies) < len(options.files) or not (available or wants_table(options)):
        # -fields may be meant for the other files.
        fields = [field for field in fields if field in available]
    elif fields and available:
        fields = options.selection.choose_fields(available)
    return measures(studies, options.norms or usual_norms, fields)


def wants_table(options: Options) -> bool:
    return options.output is not None and format_of(options.output) in MARKUPS


def tabulate(sources: Sequence[OutputFile | Table], options: Options, output: Path) -> str:
    studies = [source for source in sources if isinstance(source, Table) and source.is_study]
    if others := [source.path for source in sources if kind_of(source, options) != "errors"]:
        raise BadInput(f"{others[0]} is not a study's table, so it cannot go into {output}")
    names = options.labels if options.has_labels or len(studies) > 1 else [""]
    labels = [", ".join(filter(None, (options.title, name))) for name in names]
    return write_tables(studies, labels, chosen_measures(studies, options, NORMS[:1]),
                        MARKUPS[format_of(output)])


def draw(kind: str, sources: Sequence[OutputFile | Table], labels: Sequence[str],
         options: Options) -> Figure:
    """The picture of files of one kind."""
    outputs = [source for source in sources if isinstance(source, OutputFile)]
    tables = [source for source in sources if isinstance(source, Table)]
    if kind == "distribution":
        figure = draw_distribution(outputs, labels, options.selection, options.logarithmic)
    elif kind == "slices":
        figure = draw_slices(outputs, labels, options.selection, options.logarithmic)
    elif kind == "walls":
        figure = draw_walls(sources, labels)
    elif outputs:
        draw_outputs = draw_spacetime if options.spacetime else draw_profiles
        figure = draw_outputs(outputs, labels, options.selection)
    elif kind == "errors":
        figure = draw_convergence(tables, labels, chosen_measures(tables, options, NORMS))
    elif kind == "uniform":
        figure = draw_uniform(tables, labels, uniform_measures(tables, options))
    else:
        figure = draw_series(tables, labels, options.selection, options.logarithmic)
    if options.title:
        figure.suptitle(style.literal(options.title))
    return figure


def uniform_measures(studies: Sequence[Table], options: Options) -> list[Measure]:
    """Those that every eps has: in the norms that are asked for, or else in the first."""
    found = chosen_measures(studies, options, NORMS)
    found = [measure for measure in found
             if any(worst_cases(study, measure) for study in studies)] or found[:1]
    return [measure for measure in found if options.norms or measure.norm == found[0].norm]


def picture_path(kind: str, first: Path, options: Options, is_only: bool) -> Path:
    base = options.output or first.with_suffix(".png")
    path = base if options.output and is_only else base.with_stem(f"{base.stem}_{kind}")
    if os.path.exists(path) and any(map(path.samefile, options.files)):
        raise BadInput(f"{path} is one of the files to draw; choose another -output")
    return path


def plan_pictures(options: Options) -> dict[Path, Figure | str]:
    """Reads everything before anything is written."""
    sources = []
    with ExitStack() as open_files:
        for path in options.files:
            source = read(path)
            if isinstance(source, OutputFile):
                open_files.enter_context(source)
            elif not source.ends_whole:
                print(f"aprelax-plot: warning: {path} has no final line end, so its last value "
                      "may be cut short", file=sys.stderr)
            sources.append(source)
        if options.output and wants_table(options):
            path = picture_path("table", sources[0].path, options, is_only=True)
            return {path: tabulate(sources, options, path)}

        check_outputs(sources, options)
        labelled = list(zip(sources, map(style.literal, options.labels)))
        groups: dict[str, list[tuple[OutputFile | Table, str]]] = {}
        for source, label in labelled:
            groups.setdefault(kind_of(source, options), []).append((source, label))
        only_kind = next(iter(groups)) if len(groups) == 1 else None
        for source, label in labelled:
            for kind in further_kinds(source, options):
                groups.setdefault(kind, []).append((source, label))
        pictures: dict[Path, Figure | str] = {}
        for kind, group in groups.items():
            members, labels = zip(*group)
            path = picture_path(kind, members[0].path, options, is_only=kind == only_kind)
            pictures[path] = draw(kind, members, labels, options)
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
