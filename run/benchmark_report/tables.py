"""Markdown tables that also read well on a terminal."""
from typing import Sequence

Row = Sequence[str]
TARGET_HEADER = ["Measure", "Result", "Must", "Aim", "Verdict"]


def table(header: Row, rows: Sequence[Row]) -> str:
    widths = [max(len(row[k]) for row in [header, *rows]) for k in range(len(header))]
    lines = [header, ["-" * width for width in widths], *rows]
    return "".join("| " + " | ".join(cell.ljust(width) for cell, width in zip(line, widths))
                   + " |\n" for line in lines)


def target(measure: str, value: float, must: float, aim: float, unit: str = "×") -> Row:
    """A result beside its targets. Less is better where the aim is below the must."""
    sign = 1 if aim > must else -1
    verdict = ("aim met" if sign * value >= sign * aim
               else "met" if sign * value >= sign * must else "MISSED")
    return [measure, f"{value:.3g}{unit}", f"{must:g}{unit}", f"{aim:g}{unit}", verdict]
