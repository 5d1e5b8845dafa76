"""Reads a study or diagnostics CSV file, also after a spreadsheet has saved it again."""

import codecs
import csv
import math
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .envelope import Array
from .errors import BadInput

STUDY_COLUMNS = ("eps", "dx")
DIAGNOSTICS_COLUMNS = ("step", "time")
MEASURES = ("total", "min", "max", "distance")
FIELD_COLUMN = re.compile(r"(?P<measure>(true_)?(error|order)_(l1|l2|linf)_)(?P<field>.+)",
                          re.IGNORECASE)
LINES_ABOVE_HEADER = 20
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
MARKED_ENCODINGS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
# Stricter than float(), which would read 1_0 as 10.
NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity|nan)", re.IGNORECASE)

NumberedLines = Iterator[tuple[int, str]]


@dataclass(frozen=True)
class Table:
    """Columns by name, with NaN for an empty cell. Text is a fault only in a column in use."""

    path: Path
    columns: dict[str, Array]
    faults: dict[str, str]
    #: False if the last row has no line end: an editor dropped it, or the file was cut short.
    ends_whole: bool

    @property
    def is_study(self) -> bool:
        return set(STUDY_COLUMNS) <= self.columns.keys()

    def __getitem__(self, name: str) -> Array:
        if name in self.faults:
            raise BadInput(self.faults[name])
        return self.columns[name]

    def has(self, name: str) -> bool:
        return name in self.columns and not np.isnan(self[name]).all()


def read_table(path: Path) -> Table:
    with path.open("rb") as file:
        start = file.read(4)
    marked = (name for name, marks in MARKED_ENCODINGS.items() if start.startswith(marks))
    with path.open(encoding=next(marked, "utf-8-sig"), errors="replace") as text:
        # The limit keeps a large file of another kind out of memory.
        lines = enumerate(iter(lambda: text.readline(1 << 16), ""), start=1)
        names, delimiter = find_header(path, lines)
        return read_rows(path, lines, names, delimiter)


def split(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def column_name(heading: str) -> str:
    """In lower case, but for the name of a field, which a user's model chooses."""
    name = "_".join(heading.split())
    if match := FIELD_COLUMN.fullmatch(name):
        return match["measure"].lower() + match["field"]
    measure, underscore, field = name.partition("_")
    return measure.lower() + underscore + field if measure.lower() in MEASURES else name.lower()


def find_header(path: Path, lines: NumberedLines) -> tuple[list[str], str]:
    for number, line in lines:
        if number > LINES_ABOVE_HEADER or "\0" in line:
            break
        for delimiter in ",;\t":
            names = [column_name(heading) for heading in split(line, delimiter)]
            if set(STUDY_COLUMNS) <= {*names} or set(DIAGNOSTICS_COLUMNS) <= {*names}:
                if twice := [name for name in names if name and names.count(name) > 1]:
                    raise BadInput(f"{path}, line {number}: two columns are named {twice[0]}")
                return names, delimiter
    raise BadInput(f"{path} is not a file of aprelax: neither HDF5, nor a CSV table with the "
                   "columns eps and dx (a study) or step and time (diagnostics)")


def parse_number(cell: str, delimiter: str) -> float | None:
    # Between semicolons or tabs, a comma is a decimal comma.
    spelled = cell.replace("\N{MINUS SIGN}", "-").replace(",", "," if delimiter == "," else ".")
    return float(spelled) if NUMBER.fullmatch(spelled) else None


def places_row(name: str, value: float | None) -> bool:
    """Whether a row with this eps, dx or time has a place in a picture."""
    return value is not None and (math.isfinite(value) or (name == "eps" and value == math.inf))


def read_rows(path: Path, lines: NumberedLines, names: list[str], delimiter: str) -> Table:
    columns = {name: array("d") for name in names if name}
    required = STUDY_COLUMNS if set(STUDY_COLUMNS) <= columns.keys() else ("time",)
    faults: dict[str, str] = {}
    ends_whole = True
    for number, line in lines:
        cells = split(line, delimiter)
        if not any(cells) or cells[0].startswith("#") or [*map(column_name, cells)] == names:
            continue
        if len(cells) < len(columns) or any(cells[len(names):]):
            raise BadInput(f"{path}, line {number}: {len(cells)} values for {len(columns)} "
                           "columns; the file is damaged or cut short")
        ends_whole = line.endswith("\n")
        row = dict(zip(names, cells))
        for name, column in columns.items():
            cell = row.get(name, "")
            value = parse_number(cell, delimiter)
            if (value is None and cell) or (name in required and not places_row(name, value)):
                faults.setdefault(name, f"{path}, line {number}: {name} is {cell!r}, not a number")
            column.append(math.nan if value is None else value)
    if not columns[required[0]]:
        raise BadInput(f"{path} has a header but no rows")
    arrays = {name: np.array(column) for name, column in columns.items()}
    return Table(path, arrays, faults, ends_whole)
