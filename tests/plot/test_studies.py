import re
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from aprelax_plot.command import plan_pictures
from aprelax_plot.options import parse_options
from samples import STUDY, PlotTest, curves, draw, plot

# The worst eps moves, so the largest error falls more slowly than either's.
CROSSING = """eps,cells,dx,error_l1,order_l1,error_l1_E,error_l1_e
1,10,0.1,0.8,,0.5,0.3
1,20,0.05,0.1,3,0.0625,0.0375
1e-4,10,0.1,0.4,,0.25,0.15
1e-4,20,0.05,0.2,1,0.125,0.075
"""


def table_cells(name: str) -> list[list[str]]:
    lines = (line for line in Path(name).read_text("utf-8").splitlines() if line.startswith("|"))
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]


class Pictures(PlotTest):
    def test_several_eps_add_the_largest_error_and_the_errors_against_eps(self) -> None:
        Path("a.csv").write_text(CROSSING)
        pictures = plan_pictures(parse_options(["a.csv", "-output", "b.png"]))
        self.assertEqual(list(pictures), [Path("b.png"), Path("b_uniform.png")])
        figure = pictures[Path("b_uniform.png")]
        assert isinstance(figure, Figure)
        largest, against_eps = figure.axes
        assert_allclose(largest.lines[0].get_xydata(), [[0.1, 0.8], [0.05, 0.2]])
        assert_allclose([line.get_xydata() for line in against_eps.lines],
                        [[[-4, 0.4], [0, 0.8]], [[-4, 0.2], [0, 0.1]]])

    def test_eps_of_zero_and_infinity_have_a_place(self) -> None:
        self.solve("-problem jinxin_smooth -study_levels 3 -study_eps 0,inf -study_output a.csv")
        self.assertEqual(plot("a.csv"), (0, ""))
        self.assertTrue(Path("a_uniform.png").exists())

    def test_fields_keep_their_letter_case(self) -> None:
        Path("a.csv").write_text(CROSSING[:CROSSING.index("1e-4")])
        self.assertEqual(curves(draw("a.csv", "-fields", "E"))["$L^1$ error of $E$"][0],
                         [0.5, 0.0625])
        self.assertIn("there is no 'u'", plot("a.csv", "-fields", "u")[1])

    def test_a_study_of_the_step_is_drawn_against_the_step(self) -> None:
        self.solve("-problem jinxin_smooth -study_levels 3 -study_refine step -study_output a.csv")
        rows: Any = np.genfromtxt("a.csv", delimiter=",", names=True)
        axes = draw("a.csv").axes[0]
        self.assertEqual(axes.get_xlabel(), r"$\Delta t$")
        assert_allclose(axes.lines[0].get_data(), [rows["dt"], rows["error_l1"]])


class OrderTables(PlotTest):
    def test_a_row_for_each_mesh_and_two_columns_for_each_eps(self) -> None:
        Path("a.csv").write_text(CROSSING)
        self.assertEqual(plot("a.csv", "-output", "a.md"), (0, ""))
        self.assertEqual(table_cells("a.md")[2:], [
            ["10", "8.00E-01", "–", "4.00E-01", "–", "8.00E-01", "–", "1"],
            ["20", "1.00E-01", "3.00", "2.00E-01", "1.00", "2.00E-01", "2.00", "0.0001"]])
        self.assertEqual(plot("a.csv", "-output", "a.tex", "-fields", "E"), (0, ""))
        self.assertIn(r"20 & 6.25E-02 & 3.00 & 1.25E-01 & 1.00 & 1.25E-01 & 2.00 & $10^{-4}$ \\",
                      Path("a.tex").read_text())

    def test_an_unfinished_study_has_no_largest_error_where_an_eps_is_missing(self) -> None:
        Path("a.csv").write_text(STUDY)
        plot("a.csv", "-output", "a.md")
        self.assertEqual(table_cells("a.md")[3], ["400", "1.00E-02", "2.00", *"–––––"])

    def test_differences_on_unequal_ratios_give_the_true_order(self) -> None:
        rows = (f"{eps},{fine},{1 / fine},{eps * (coarse ** -3 - fine ** -3)},{coarse}\n"
                for eps in (1, 2) for coarse, fine in ((10, 12), (12, 30)))
        Path("a.csv").write_text("eps,cells,dx,error_l1,compared_cells\n" + "".join(rows))
        plot("a.csv", "-output", "a.md")
        self.assertEqual(table_cells("a.md")[3][2::2], ["3.00"] * 3)

    def test_labels_stay_text(self) -> None:
        Path("a.csv").write_text(STUDY)
        label = "\\input{x} 5% a_b & $c$ |<i>\n\nε漢"
        for name in ("a.tex", "a.md"):
            self.assertEqual(plot("a.csv", "-labels", label, "-output", name), (0, ""))
        self.assertIn(r"\caption{\textbackslash{}input\{x\} 5\% a\_b \& \$c\$ \textbar{}"
                      r"\textless{}i\textgreater{}  $\varepsilon$(U+6F22): ",
                      Path("a.tex").read_text())
        self.assertRegex(Path("a.md").read_text("utf-8"),
                         "^" + re.escape(r"\\input{x} 5% a\_b \& \$c\$ \|\<i\>  ε漢: "))

    def test_what_is_no_single_study_is_refused(self) -> None:
        for text, words in (("step,time,tv\n0,0,1\n", "not a study's table"),
                            (STUDY + "1,200,0.01,0.03\n", "two rows for eps = 1")):
            Path("a.csv").write_text(text)
            status, message = plot("a.csv", "-output", "a.tex")
            self.assertEqual(status, 2)
            self.assertIn(words, message)
            self.assertFalse(Path("a.tex").exists())
