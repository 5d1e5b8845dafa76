"""A study as journals print it: a row for each mesh, and an error and an order for each eps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .markup import Group, Markup
from .study import (Measure, eps_values, levels, order_between, refines_step, spacing, value,
                    worst_cases)
from .table import Table


@dataclass(frozen=True)
class OrderTable:
    study: Table
    measure: Measure
    markup: Markup

    def cells(self, error: float, order: float) -> list[str]:
        return [self.markup.dash if math.isnan(error) else f"{error:.2E}",
                self.markup.dash if math.isnan(order) else self.markup.signed(f"{order:.2f}")]

    def level_column(self) -> Group:
        study, markup, every = self.study, self.markup, levels(self.study)
        rows = [next(iter(level.values())) for level in every]
        column = spacing(study)
        if column == "dx" and study.has("cells"):
            return Group("", [markup.cells], [[f"{study['cells'][row]:.0f}"] for row in rows])
        if all(len({study[column][row] for row in level.values()}) == 1 for level in every):
            heading = markup.dt if column == "dt" else markup.dx
            return Group("", [heading], [[f"{study[column][row]:.2E}"] for row in rows])
        first = [study[column][every[0][next(iter(level))]] for level in every]
        return Group("", [markup.relative_dt],
                     [[f"1/{start / study[column][row]:.0f}"] for start, row in zip(first, rows)])

    def eps_columns(self, eps: float) -> Group:
        study, measure = self.study, self.measure
        widths = study[spacing(study)]
        lines = []
        before = None
        for level in levels(study):
            error = order = math.nan
            if (row := level.get(eps)) is not None:
                error = value(study, measure.column(), row)
                order = value(study, measure.column("order"), row)
                if measure.column("order") not in study.columns and before is not None:
                    order = order_between(study, measure, before, row, widths[before] / widths[row])
                before = row
            lines.append(self.cells(error, order))
        return Group(self.markup.eps_is(eps), ["Error", "Order"], lines)

    def uniform_columns(self) -> list[Group]:
        cases = worst_cases(self.study, self.measure)
        lines = [[self.markup.dash] * 3 for _ in levels(self.study)]
        for case in cases:
            lines[case.level] = [*self.cells(case.error, case.order), self.markup.number(case.eps)]
        headings = ["Error", "Order", f"at {self.markup.eps}"]
        return [Group(f"Largest over {self.markup.eps}", headings, lines)] if cases else []

    def reference(self) -> str:
        study = self.study
        if self.measure.is_true:
            return " against the exact solution"
        if refines_step(study):
            return f" on {study['cells'][0]:.0f} cells" if study.has("cells") else ""
        if not study.has("compared_cells") or not study.has("cells"):
            return ""
        compared = study["compared_cells"]
        if (compared < study["cells"]).all() and len(set(compared)) == len(levels(study)):
            return " against the mesh before"
        return f" against a solution on {compared[0]:.0f} cells" if len(set(compared)) == 1 else ""

    def text(self, label: str) -> str:
        markup, field = self.markup, self.measure.field
        caption = (f"{markup.norm(self.measure.norm)} errors and orders"
                   f"{f' of {markup.field(field)}' if field else ''}{self.reference()}.")
        errors = self.study[self.measure.column()]
        measured = [eps for eps in eps_values(self.study)
                    if not all(map(math.isnan, errors[self.study["eps"] == eps]))]
        groups = [*map(self.eps_columns, measured), *self.uniform_columns()]
        return markup.table(f"{markup.literal(label)}: {caption}" if label else caption,
                            self.level_column(), groups)


def write_tables(studies: Sequence[Table], labels: Sequence[str], measures: Sequence[Measure],
                 markup: Markup) -> str:
    """One table for each study and measure."""
    return markup.document([
        OrderTable(study, measure, markup).text(label) for study, label in zip(studies, labels)
        for measure in measures if study.has(measure.column())])
