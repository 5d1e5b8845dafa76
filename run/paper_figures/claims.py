"""A claim beside its measurement, and the table of them all."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Claim:
    figure: str
    statement: str
    criterion: str
    measured: str
    #: Whether each case measured meets the criterion.
    outcomes: Sequence[bool]

    @property
    def verdict(self) -> str:
        if not any(self.outcomes):
            return "no"
        return "yes" if all(self.outcomes) else "in part"


def listed(values: Iterable[float], form: str = "g") -> str:
    return ", ".join(format(value, form) for value in values)


def span(values: Sequence[float]) -> str:
    return f"{min(values):.2f} to {max(values):.2f}"


def as_markdown(claims: Sequence[Claim]) -> str:
    rows = [("Figure", "Claim", "Taken to mean", "Measured", "Holds"), ("---",) * 5]
    rows += [(c.figure, c.statement, c.criterion, c.measured, f"**{c.verdict}**") for c in claims]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def as_text(claims: Sequence[Claim]) -> str:
    widths = (6, 36, 42, 7)
    rows = [("Figure", "Claim (taken to mean)", "Measured", "Holds")]
    rows += [(c.figure, f"{c.statement} ({c.criterion})", c.measured, c.verdict) for c in claims]
    blocks = []
    for row in rows:
        cells = [textwrap.wrap(cell, width) for cell, width in zip(row, widths)]
        height = max(map(len, cells))
        columns = [[line.ljust(width) for line in lines + [""] * (height - len(lines))]
                   for lines, width in zip(cells, widths)]
        blocks.append("\n".join("  ".join(line).rstrip() for line in zip(*columns)))
    return f"\n{'  '.join('-' * width for width in widths)}\n".join(blocks)
