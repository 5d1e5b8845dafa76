"""What a study's table holds: its errors, its levels, and the largest error over eps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .errors import BadInput
from .table import FIELD_COLUMN, Table

NORMS = ("l1", "l2", "linf")


@dataclass(frozen=True)
class Measure:
    """One kind of error: of one field, or summed over all."""

    norm: str
    is_true: bool = False
    field: str = ""

    def column(self, kind: str = "error") -> str:
        return "_".join(filter(None, ("true" * self.is_true, kind, self.norm, self.field)))


def fields_of(studies: Sequence[Table]) -> list[str]:
    matches = (FIELD_COLUMN.fullmatch(name) for study in studies for name in study.columns)
    return list(dict.fromkeys(match["field"] for match in matches if match))


def measures(studies: Sequence[Table], norms: Sequence[str],
             fields: Sequence[str]) -> list[Measure]:
    """Those that some study has. Without fields, the sums."""
    wanted = [Measure(norm, is_true, field) for field in fields or [""]
              for is_true in (False, True) for norm in norms]
    for study in studies:
        if not any(study.has(measure.column()) for measure in wanted):
            raise BadInput(f"{study.path} has no errors to draw, such as a column "
                           f"{wanted[0].column()}")
    return [measure for measure in wanted if any(study.has(measure.column()) for study in studies)]


def eps_values(study: Table) -> list[float]:
    return list(dict.fromkeys(study["eps"].tolist()))


def refines_step(study: Table) -> bool:
    if not study.has("dt") or len(set(study["dx"])) > 1:
        return False
    return len(set(zip(study["eps"], study["dt"]))) > len(eps_values(study))


def spacing(study: Table) -> str:
    """The column that the study refines."""
    return "dt" if refines_step(study) else "dx"


def levels(study: Table) -> list[dict[float, int]]:
    """From coarse to fine, each level's row for every eps that has come so far."""
    column = spacing(study)
    widths = study[column]
    found: dict[float, dict[float, int]] = {}
    for eps in eps_values(study):
        rows = np.flatnonzero(study["eps"] == eps)
        # Each eps may have a step of its own.
        unit = widths[rows].max() if column == "dt" else 1
        for row in rows.tolist():
            level = found.setdefault(float(f"{widths[row] / unit:.9g}"), {})
            if eps in level:
                raise BadInput(f"{study.path} has two rows for eps = {eps:g} and "
                               f"{column} = {widths[row]:g}; keep each study in a file of its own")
            level[eps] = row
    return [found[width] for width in sorted(found, reverse=True)]


def value(study: Table, column: str, row: int) -> float:
    return float(study[column][row]) if column in study.columns else math.nan


def order_of(before: float, error: float, ratio: float, earlier_ratio: float) -> float:
    """The p of errors C h^p. Unequal ratios are those of differences between three meshes."""
    if not (0 < before < math.inf and 0 < error < math.inf and ratio > 1):
        return math.nan
    if math.isclose(ratio, earlier_ratio):
        return math.log(before / error) / math.log(ratio)
    low, high = -1000.0, 1001.0
    with np.errstate(all="ignore"):
        for _ in range(60):
            p = (low + high) / 2
            quotient = -np.expm1(p * math.log(earlier_ratio)) / np.expm1(-p * math.log(ratio))
            low, high = (p, high) if quotient < before / error else (low, p)
    return low


def order_between(study: Table, measure: Measure, coarse: int, fine: int, ratio: float) -> float:
    """Of the errors in two rows, whose levels are in this ratio."""
    errors = study[measure.column()]
    cells, compared = value(study, "cells", coarse), value(study, "compared_cells", coarse)
    are_neighbours = (not measure.is_true
                      and compared < cells == value(study, "compared_cells", fine))
    if 1 in (value(study, "round_off", coarse), value(study, "round_off", fine)):
        return math.nan
    return order_of(errors[coarse], errors[fine], ratio,
                    cells / compared if are_neighbours else ratio)


@dataclass(frozen=True)
class WorstCase:
    """A level's largest error over eps."""

    level: int
    row: int
    eps: float
    error: float
    order: float


def worst_cases(study: Table, measure: Measure) -> list[WorstCase]:
    """For the levels at which every eps has this error. None for a single eps."""
    count = len(eps_values(study))
    if count < 2 or not study.has(measure.column()):
        return []
    errors, widths, every = study[measure.column()], study[spacing(study)], levels(study)
    cases: list[WorstCase] = []
    for index, level in enumerate(every):
        if len(level) < count or np.isnan(errors[list(level.values())]).any():
            continue
        eps, row = max(level.items(), key=lambda entry: float(errors[entry[1]]))
        order = math.nan
        if cases:
            ratio = widths[every[cases[-1].level][eps]] / widths[row]
            order = order_between(study, measure, cases[-1].row, row, ratio)
        cases.append(WorstCase(index, row, eps, errors[row], order))
    return cases
