"""Diagnostics against time."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from . import style
from .errors import BadInput
from .selection import Selection
from .table import MEASURES, Table


@dataclass(frozen=True)
class Panel:
    label: str
    columns: tuple[str, ...]
    is_norm: bool = False
    from_start: bool = False
    always_logarithmic: bool = False


def fields_of(table: Table) -> list[str]:
    names = (column.partition("_") for column in table.columns)
    return [field for measure, _, field in names if measure in MEASURES]


def plan_panels(fields: Sequence[str]) -> list[Panel]:
    named = [(field, style.field_label(field)) for field in fields]
    return [
        *(Panel(f"$L^1$ distance of {name} to its mean", (f"distance_{field}",), is_norm=True)
          for field, name in named),
        *(Panel(f"least and greatest {name}", (f"min_{field}", f"max_{field}"))
          for field, name in named),
        *(Panel(f"change of total {name}", (f"total_{field}",), from_start=True)
          for field, name in named),
        Panel("total variation", ("tv",), is_norm=True),
        Panel("$L^1$ deviation from equilibrium", ("deviation",), is_norm=True),
        Panel("entropy", ("entropy",)),
        Panel("residual", ("residual",), always_logarithmic=True),
    ]


def draw_series(tables: Sequence[Table], labels: Sequence[str], selection: Selection,
                logarithmic: bool) -> Figure:
    fields = selection.choose_fields([field for table in tables for field in fields_of(table)])
    plans = [plan for plan in plan_panels(fields)
             if any(table.has(column) for table in tables for column in plan.columns)]
    if not plans:
        raise BadInput(f"{tables[0].path} has no diagnostics to draw, such as a column tv")
    figure, panels = style.panels(len(plans), columns=2 if len(fields) == 2 else None)
    looks = [{"color": colour, "linestyle": style.dashes(index)}
             for index, colour in enumerate(style.colours(len(tables)))]
    for axes, plan in zip(panels, plans):
        for table, look in zip(tables, looks):
            for column in filter(table.has, plan.columns):
                values = table[column] - (table[column][0] if plan.from_start else 0)
                axes.plot(table["time"], values, marker="o" if len(values) == 1 else "", **look)
        axes.set(xlabel="$t$", ylabel=plan.label)
        axes.margins(x=0)
        if (plan.always_logarithmic or (logarithmic and plan.is_norm)) and axes.dataLim.ymax > 0:
            axes.set_yscale("log", nonpositive="mask")
    style.add_legend(figure, [style.key(label, **look) for label, look in zip(labels, looks)])
    return figure
