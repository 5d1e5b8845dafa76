from pathlib import Path
from typing import Any

import numpy as np
from numpy.testing import assert_allclose

from aprelax_plot.table import read_table
from samples import STUDY, PlotTest, curves, draw, plot


class Studies(PlotTest):
    def test_a_real_study_shows_its_errors_and_true_errors(self) -> None:
        self.solve("-problem broadwell_shock -study_levels 4 -study_output a.csv")
        rows: Any = np.genfromtxt("a.csv", delimiter=",", names=True)
        drawn = curves(draw("a.csv"))
        assert_allclose(drawn["$L^2$ error"][0], rows["error_l2"])
        assert_allclose(drawn["true $L^1$ error"][0], rows["true_error_l1"])

    def test_the_reference_slope_follows_the_data(self) -> None:
        Path("a.csv").write_text(STUDY)
        (axes,) = draw("a.csv").axes
        self.assertEqual((axes.get_xscale(), axes.get_yscale()), ("log", "log"))
        self.assertEqual([text.get_text() for text in axes.texts], ["slope 2"])
        rise = np.diff(np.log(axes.lines[-1].get_xydata()), axis=0)[0]
        self.assertAlmostEqual(rise[1] / rise[0], 2)

    def test_round_off_suggests_no_slope(self) -> None:
        Path("a.csv").write_text("eps,dx,error_l1,round_off\n1,0.2,2e-16,1\n1,0.1,1e-16,1\n")
        self.assertEqual(list(draw("a.csv").axes[0].texts), [])

    def test_errors_of_zero_still_give_a_picture(self) -> None:
        Path("a.csv").write_text("eps,dx,error_l1\n1,0.2,0\n1,0.1,0\n")
        self.assertEqual(plot("a.csv"), (0, ""))


class Diagnostics(PlotTest):
    def test_a_real_run_shows_every_column(self) -> None:
        self.solve("-problem jinxin_riemann -diagnostics a.csv")
        rows: Any = np.genfromtxt("a.csv", delimiter=",", names=True)
        figure = draw("a.csv", "-log")
        drawn = curves(figure)
        self.assertEqual(sum(map(len, drawn.values())), len(rows[0]) - 2)
        assert_allclose(drawn["least and greatest $v$"], [rows["min_v"], rows["max_v"]])
        assert_allclose(drawn["change of total $u$"], [rows["total_u"] - rows["total_u"][0]])
        assert_allclose(figure.axes[-1].lines[0].get_data(), [rows["time"], rows["deviation"]])
        self.assertEqual(figure.axes[-1].get_yscale(), "log")


class SavedAgain(PlotTest):
    def test_spreadsheet_forms_read_alike(self) -> None:
        forms = {
            "byte-order mark": STUDY.encode("utf-8-sig"),
            "UTF-16 with tabs": STUDY.replace(",", "\t").encode("utf-16"),
            "Windows line ends": STUDY.replace("\n", "\r\n").encode(),
            "decimal commas": STUDY.replace(",", ";").replace(".", ",").encode(),
            "title and gaps": ("Étude\n\n" + STUDY + ",,,\n").encode("latin-1"),
            "retyped header": STUDY.replace("error_l1", '"Error L1"').encode(),
            "remarks": STUDY.replace("\n", ",remark\n").encode(),
            "header repeated": STUDY.replace("inf", "eps,cells,dx,error_l1\ninf").encode(),
        }
        for name, content in forms.items():
            with self.subTest(name):
                Path("a.csv").write_bytes(content)
                table = read_table(Path("a.csv"))
                self.assertEqual(table["eps"].tolist(), [1, 1, np.inf])
                self.assertEqual(table["error_l1"].tolist(), [0.04, 0.01, 0.5])

    def test_a_last_value_that_may_be_cut_gets_a_warning(self) -> None:
        Path("a.csv").write_text(STUDY.rstrip())
        status, message = plot("a.csv")
        self.assertEqual(status, 0)
        self.assertIn("may be cut short", message)
