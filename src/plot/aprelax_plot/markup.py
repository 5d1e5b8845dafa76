"""Tables and users' text in LaTeX and in Markdown."""

import math
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from . import style


@dataclass(frozen=True)
class Group:
    """Columns under one title."""

    title: str
    headings: list[str]
    lines: list[list[str]]


def body(groups: Sequence[Group]) -> list[list[str]]:
    return [[cell for line in lines for cell in line]
            for lines in zip(*(group.lines for group in groups))]


class Markup(ABC):
    dash: str
    eps: str
    cells: str
    dx: str
    dt: str
    relative_dt: str

    @abstractmethod
    def literal(self, text: str) -> str:
        """A user's text, which must not be read as markup."""

    @abstractmethod
    def field(self, name: str) -> str: ...

    @abstractmethod
    def norm(self, name: str) -> str: ...

    @abstractmethod
    def number(self, value: float) -> str: ...

    @abstractmethod
    def eps_is(self, value: float) -> str: ...

    @abstractmethod
    def table(self, caption: str, first: Group, groups: Sequence[Group]) -> str: ...

    def signed(self, digits: str) -> str:
        return digits

    def document(self, tables: Sequence[str]) -> str:
        return "\n".join(tables)


class Markdown(Markup):
    dash, eps, cells, dx, dt, relative_dt = "–", "ε", "N", "Δx", "Δt", "Δt/Δt₀"

    def literal(self, text: str) -> str:
        printable = "".join(c if c.isprintable() else " " for c in text).strip()
        escaped = re.sub(r"[\\`*_\[\]<>|#&$~!]|^[-+=]", r"\\\g<0>", printable)
        return re.sub(r"^(\d+)([.)])", r"\1\\\2", escaped)

    def field(self, name: str) -> str:
        return self.literal(name)

    def norm(self, name: str) -> str:
        return {"l1": "L¹", "l2": "L²", "linf": "L∞"}[name]

    def number(self, value: float) -> str:
        return "∞" if math.isinf(value) else f"{value:.10g}"

    def eps_is(self, value: float) -> str:
        return f"ε = {self.number(value)}"

    def table(self, caption: str, first: Group, groups: Sequence[Group]) -> str:
        headings = [heading for group in groups for heading in (group.title, *group.headings[1:])]
        lines = [[*first.headings, *headings], *body([first, *groups])]
        widths = [max(3, *map(len, column)) for column in zip(*lines)]
        lines.insert(1, ["-" * (width - 1) + ":" for width in widths])
        rows = (" | ".join(map(str.rjust, line, widths)) for line in lines)
        return caption + "\n\n" + "".join(f"| {row} |\n" for row in rows)


LATEX_SIGNS = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}", "–": "--{}", "—": "---{}", "−": "$-$", "×": r"$\times$",
    "∞": r"$\infty$", "≤": r"$\le$", "≥": r"$\ge$", "→": r"$\to$", "ο": "o",
    **{letter: f"$\\{name}$" for letter, name in zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "
        "tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi "
        "Omega".split())},
}
# What LaTeX can set in its default fonts.
LATEX_LETTERS = ("ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ"
                 "ĆćČčĚěĞğŁłŃńŇňŐőŒœŘřŚśŞşŠšŮůŰűŹźŻżŽž‘’“”°±²³µ")
# After \begin{document}, LaTeX has no more use for \@nodocument and makes it \relax.
LATEX_START = r"""% For \input, with no packages. Compiled by itself, this file shows its tables.
\expandafter\ifx\csname @nodocument\endcsname\relax \def\AfterTables{}\else
  \documentclass{article}\def\AfterTables{\end{document}}\begin{document}
\fi
"""


class Latex(Markup):
    dash, eps, cells = "--", r"$\varepsilon$", "$N$"
    dx, dt, relative_dt = r"$\Delta x$", r"$\Delta t$", r"$\Delta t/\Delta t_0$"
    #: So many groups fit the width of an article in small type.
    WIDEST = 4

    def literal(self, text: str) -> str:
        def spell(c: str) -> str:
            if not c.isprintable():
                return " "
            is_known = c.isascii() or c in LATEX_LETTERS
            return LATEX_SIGNS.get(c, c if is_known else f"(U+{ord(c):04X})")
        parted = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", text))
        return "{}".join("".join(map(spell, part)) for part in parted)

    def field(self, name: str) -> str:
        return style.field_label(name) if style.is_symbol(name) else self.literal(name)

    def norm(self, name: str) -> str:
        return style.NORM_LABELS[name]

    def number(self, value: float) -> str:
        return f"${style.power_number(value)}$"

    def eps_is(self, value: float) -> str:
        return rf"$\varepsilon = {style.power_number(value)}$"

    def signed(self, digits: str) -> str:
        return f"${digits}$" if digits.startswith("-") else digits

    def tabular(self, first: Group, groups: Sequence[Group]) -> str:
        titles = [rf"\multicolumn{{{len(group.headings)}}}{{c}}{{{group.title}}}"
                  for group in groups]
        headings = [heading for group in (first, *groups) for heading in group.headings]
        columns = "r" + "".join(r"@{\quad}" + "c" * len(group.headings) for group in groups)
        rule = r"\noalign{\smallskip}\hline\noalign{\smallskip}"
        return "\n".join([
            rf"\begin{{tabular}}{{{columns}}}", r"\hline\noalign{\smallskip}",
            *(" & ".join(line) + r" \\" for line in (["", *titles], headings)), rule,
            *(" & ".join(line) + r" \\" for line in body([first, *groups])),
            r"\noalign{\smallskip}\hline", r"\end{tabular}"])

    def table(self, caption: str, first: Group, groups: Sequence[Group]) -> str:
        """Too many groups for one line are set in blocks, one below the other."""
        size = math.ceil(len(groups) / math.ceil(len(groups) / self.WIDEST))
        blocks = [self.tabular(first, groups[at:at + size]) for at in range(0, len(groups), size)]
        type_size = r"\footnotesize" if size > 2 else ""
        return "\n".join([
            r"\begin{table}[htbp]", r"\centering", rf"\caption{{{caption}}}",
            rf"\medskip\setlength{{\tabcolsep}}{{3pt}}{type_size}",
            "\n\\par\\medskip\n".join(blocks), "\\end{table}\n"])

    def document(self, tables: Sequence[str]) -> str:
        return "\n".join([LATEX_START, *tables, "\\AfterTables\n"])


MARKUPS: dict[str, Markup] = {"tex": Latex(), "md": Markdown()}
