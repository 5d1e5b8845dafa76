from pathlib import Path

import h5py
import numpy as np
from numpy.testing import assert_allclose, assert_equal

from samples import PlotTest, add_datasets, curves, draw, draw_all, plot, write_output

UNEVEN = [-3, -1, -0.2, 0.2, 1, 3]
#: Two snapshots on four cells, in which every value is different.
F = np.arange(1, 49).reshape(2, 6, 4)


class Slices(PlotTest):
    def setUp(self) -> None:
        super().setUp()
        write_output("a.h5", {"rho": [[1] * 4, [1, 2, 3, 4]], "derived/u": [[0] * 4, [0, 1, 0, 0]],
                              "derived/T": [[1] * 4, [1, 0.5, 1, np.nan]]}, times=[0, 1])
        add_datasets("a.h5", {"v": UNEVEN, "f": F, "tangential_momentum": -F})

    def test_show_f_and_the_maxwellian_of_the_cell(self) -> None:
        pictures = draw_all("a.h5", "-at", "0.3", "-times", "1")
        self.assertEqual(list(pictures), ["a_profiles.png", "a_distribution.png", "a_slices.png"])
        (axes,) = pictures["a_slices.png"].axes
        f, maxwellian = axes.lines
        assert_equal(f.get_data(), (UNEVEN, F[1, :, 1]))
        v, values = maxwellian.get_data()
        assert_allclose(values, 2 * np.exp(-(v - 1)**2) / np.sqrt(np.pi))
        self.assertEqual((axes.get_title(), maxwellian.get_linestyle()), ("$x$ = 0.375", "--"))

    def test_faces_and_ends_have_their_cells(self) -> None:
        panels = draw_all("a.h5", "-at", "0,0.5,1", "-times", "1")["a_slices.png"].axes
        assert_equal([axes.lines[0].get_ydata() for axes in panels], F[1].T[[0, 2, 3]])
        # The last cell has no temperature, and so no Maxwellian.
        self.assertEqual([len(axes.lines) for axes in panels], [2, 2, 1])

    def test_files_on_different_grids_share_a_panel(self) -> None:
        write_output("b.h5", {"rho": [1, 1]}, times=[1])
        add_datasets("b.h5", {"v": [-1, 1], "f": [[[1e-30, 6], [7, 8]]]})
        (axes,) = draw_all("a.h5", "b.h5", "-at", "0.3", "-log")["a_slices.png"].axes
        assert_equal([line.get_ydata() for line in axes.lines[::2]], [F[1, :, 1], [1e-30, 7]])
        self.assertEqual(axes.get_yscale(), "log")
        self.assertGreater(axes.get_ylim()[0], 1e-10)

    def test_a_real_gas_in_equilibrium_lies_on_its_maxwellian(self) -> None:
        self.solve("-model bgk -bgk_dimensions 3 -bgk_velocities 32 -riemann_left 1,0,1 "
                   "-riemann_right 0.5,1,2 -ts_max_time 0.01 -output run.h5 -output_distribution")
        (axes,) = draw_all("run.h5", "-at", "0.75", "-times", "1")["run_slices.png"].axes
        f, maxwellian = axes.lines
        assert_allclose(f.get_ydata(), np.interp(f.get_xdata(), *maxwellian.get_data()), atol=1e-6)

    def test_what_cannot_be_drawn_is_refused_in_one_line(self) -> None:
        write_output("plain.h5", {"rho": [1, 2]})
        Path("a.csv").write_text("step,time,tv\n0,0,1\n")
        for arguments, words in {
            "a.h5 -at 0.5,1.001": "x = 1.001 is outside a.h5, whose domain runs from 0 to 1",
            "a.h5 -at -0.1": "x = -0.1 is outside",
            "a.h5 -at wall": "not a list of numbers",
            "a.h5 plain.h5 -at 0.5": "-output_distribution",
            "a.csv -at 0.5": "none is given",
            "a.h5 -at 0.5 -spacetime": "leave out -spacetime",
        }.items():
            with self.subTest(arguments):
                status, message = plot(*arguments.split())
                self.assertEqual((status, message.count("\n")), (2, 1))
                self.assertIn(words, message)
        self.assertEqual(list(Path().glob("*.png")), [])

    def test_uneven_velocities_get_bands_of_their_own_width(self) -> None:
        (mesh,) = draw_all("a.h5", "-times", "1")["a_distribution.png"].axes[0].collections
        assert_allclose(mesh.get_coordinates()[:, 0, 1], [-4, -2, -0.6, 0, 0.6, 2, 4])
        assert_equal(mesh.get_array().reshape(6, 4).tolist(), F[1])


class MotionAlongWalls(PlotTest):
    def test_all_of_the_models_derived_values_are_drawn_and_held_data_is_not(self) -> None:
        own = ["u", "T", "p", "heat_flux", "w", "shear_stress"]
        write_output("a.h5", {"mw": [1, 2], **{f"derived/{name}": [3, 4] for name in own + ["a"]}},
                     derived=",".join(own))
        add_datasets("a.h5", {"held/state": [5, 6]})
        self.assertEqual([label.strip("$") for label in curves(draw("a.h5"))], ["mw", *own])


class Walls(PlotTest):
    def setUp(self) -> None:
        super().setUp()
        write_output("a.h5", {"rho": [[1]] * 4}, times=[0, 1, np.nan, 3])
        add_datasets("a.h5", {
            "walls/left/pressure": [np.nan, 1, 9, 2], "walls/right/pressure": [np.nan, 3, 9, 4],
            "walls/left/shear_stress": [np.nan, 0, 9, 0], "walls/right/shear_stress": [0] * 4,
            "walls/left/heat_flux": [0] * 4, "walls/right/heat_flux": [-1, -2, 9, -3]})
        Path("a.csv").write_text(
            "step,time,tv,residual,wall_right_pressure,wall_right_shear_stress,"
            "wall_right_heat_flux\n0,0,1,nan,nan,nan,nan\n1,0.5,1,0.1,5,7,0\n2,1,1,1e-9,6,8,0\n")

    def test_an_output_file_shows_both_walls_without_a_flux_of_zero(self) -> None:
        figure = draw_all("a.h5")["a_walls.png"]
        assert_equal(curves(figure), {"pressure": [[np.nan, 1, 2], [np.nan, 3, 4]],
                                      "heat flux": [[0, 0, 0], [-1, -2, -3]]})
        left, right = figure.axes[0].lines
        assert_equal(left.get_xdata(), [0, 1, 3])
        self.assertNotEqual(left.get_color(), right.get_color())

    def test_diagnostics_show_their_one_wall(self) -> None:
        figure = draw_all("a.csv")["a_walls.png"]
        assert_equal(curves(figure),
                     {"pressure": [[np.nan, 5, 6]], "shear stress": [[np.nan, 7, 8]]})
        assert_equal(figure.axes[0].lines[0].get_xdata(), [0, 0.5, 1])
        self.assertEqual([text.get_text() for text in figure.legends[-1].texts], ["right wall"])

    def test_the_residual_is_logarithmic_without_being_asked(self) -> None:
        variation, residual = draw_all("a.csv")["a_series.png"].axes
        assert_equal(residual.lines[0].get_data(), ([0, 0.5, 1], [np.nan, 0.1, 1e-9]))
        self.assertEqual((variation.get_yscale(), residual.get_yscale()), ("linear", "log"))

    def test_both_kinds_of_file_share_the_picture(self) -> None:
        pictures = draw_all("a.h5", "a.csv")
        self.assertEqual(list(pictures), ["a_profiles.png", "a_series.png", "a_walls.png"])
        self.assertEqual([len(axes.lines) for axes in pictures["a_walls.png"].axes], [3, 3, 3])

    def test_the_first_picture_keeps_the_chosen_name(self) -> None:
        self.assertEqual(list(draw_all("a.csv", "-o", "p.svg")), ["p.svg", "p_walls.svg"])

    def test_unknown_fluxes_give_no_picture(self) -> None:
        write_output("b.h5", {"rho": [1]})
        add_datasets("b.h5", {"walls/left/pressure": [np.nan]})
        self.assertEqual(list(draw_all("b.h5")), ["b_profiles.png"])

    def test_a_flux_of_the_wrong_length_is_named(self) -> None:
        with h5py.File("a.h5", "r+") as file:
            del file["walls/left/pressure"]
            file["walls/left/pressure"] = [1.0]
        status, message = plot("a.h5")
        self.assertEqual(status, 2)
        self.assertIn("/walls/left/pressure does not match /time", message)
