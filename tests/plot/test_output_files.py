import tracemalloc
from pathlib import Path

import h5py
import numpy as np
from numpy.testing import assert_allclose

from aprelax_plot.command import plan_pictures
from aprelax_plot.options import parse_options
from aprelax_plot.output_file import CELLS_PER_READ
from samples import PlotTest, curves, draw, plot, write_output


class Distributions(PlotTest):
    def test_are_drawn_over_x_and_v(self) -> None:
        self.solve("-model bgk -bgk_velocities 16 -bgk_vmax 6 -riemann_left 1,0,1 -eps inf "
                   "-riemann_right 0.5,1,1 -ts_max_time 0.1 -output run.h5 -output_distribution")
        pictures = plan_pictures(parse_options(["run.h5", "-times", "0.1"]))
        profiles, distribution = (pictures[Path(f"run_{kind}.png")]
                                  for kind in ("profiles", "distribution"))
        self.assertEqual(list(curves(profiles))[3:6], ["$u$", "$T$", "$p$"])
        (mesh,) = distribution.axes[0].collections
        with h5py.File("run.h5") as file:
            assert_allclose(mesh.get_array().reshape(16, 100), file["f"][-1])
        assert_allclose(mesh.get_coordinates()[[0, -1], [0, -1]], [[0, -6], [1, 6]], atol=1e-12)


class Profiles(PlotTest):
    def test_derived_values_are_drawn_by_name(self) -> None:
        derived = {f"derived/{name}": [index, 9] for index, name in enumerate("TUpuw")}
        write_output("a.h5", {"h": [1, 2], **derived})
        self.assertEqual(list(curves(draw("a.h5"))), ["$h$", "$T$", "$U$", "$p$", "$u$"])
        self.assertEqual(curves(draw("a.h5", "-fields", "w")), {"$w$": [[4, 9]]})

    def test_one_quantity_is_drawn_over_another(self) -> None:
        write_output("a.h5", {"h": [1, 2], "derived/b": [3, 1], "derived/level": [4, 3]})
        figure = draw("a.h5", "-over", "level,b")
        self.assertEqual([[list(line.get_ydata()) for line in axes.lines] for axes in figure.axes],
                         [[[4, 3], [3, 1]], [[1, 2]]])
        for names, words in (("level,bed", "there is no 'bed'"), ("level", "not two names")):
            status, message = plot("a.h5", "-over", names)
            self.assertEqual(status, 2)
            self.assertIn(words, message)

    def test_show_the_cells_of_a_real_run(self) -> None:
        self.solve("-problem broadwell_riemann -output_times 0.2 -output run.h5")
        figure = draw("run.h5")
        with h5py.File("run.h5") as file:
            x, rho, m, z = (file[name][:] for name in ("x", "rho", "m", "z"))
        assert_allclose(list(curves(figure).values()), [rho, m, z, z - (rho + m**2 / rho) / 2])
        assert_allclose(figure.axes[0].lines[0].get_xdata(), x)

    def test_jin_xin_relaxes_to_u_squared_unless_a_formula_says_otherwise(self) -> None:
        write_output("built_in.h5", {"u": [2, 3], "v": [5, 5]}, model="jinxin")
        self.assertEqual(curves(draw("built_in.h5"))["$v$ − $A$"], [[1, -4]])
        write_output("formula.h5", {"u": [2, 3], "v": [5, 5]}, model="jinxin",
                     options="-jinxin_equilibrium u\n")
        self.assertEqual(list(curves(draw("formula.h5"))), ["$u$", "$v$"])

    def test_a_stored_equilibrium_wins(self) -> None:
        write_output("a.h5", {"u": [2, 3], "v": [5, 5], "equilibrium/v": [2, 3]}, model="jinxin")
        self.assertEqual(curves(draw("a.h5"))["$v$ − $A$"], [[3, 2]])

    def test_other_models_bring_their_own_fields_and_order(self) -> None:
        write_output("a.h5", {"flux": [4], "heat": [1], "aux": [0], "equilibrium/flux": [1]},
                     model="mine", fields="heat, flux")
        self.assertEqual(list(curves(draw("a.h5")).items()),
                         [("heat", [[1]]), ("flux", [[4]]), ("aux", [[0]]), ("flux − $A$", [[3]])])

    def test_unwritten_snapshots_are_skipped(self) -> None:
        write_output("a.h5", {"u": [[1], [0], [3]]}, times=[0, np.nan, 2])
        self.assertEqual(curves(draw("a.h5")), {"$u$": [[1], [3]]})

    def test_options_choose_times_fields_and_cells(self) -> None:
        values = np.arange(12).reshape(3, 4)
        write_output("a.h5", {"u": -values, "v": values}, times=[0, 1, 2])
        figure = draw("a.h5", "-times", "0.9", "--fields", "v", "-x_range", "-1,0.7")
        self.assertEqual(curves(figure), {"$v$": [[4, 5, 6]]})

    def test_many_snapshots_thin_to_a_few_with_both_ends(self) -> None:
        write_output("a.h5", {"u": np.arange(101).reshape(-1, 1)}, times=range(101))
        self.assertEqual(curves(draw("a.h5"))["$u$"], [[0], [20], [40], [60], [80], [100]])

    def test_files_with_different_meshes_and_fields_overlay(self) -> None:
        write_output("a.h5", {"u": [1, 2]})
        write_output("b.h5", {"u": [3, 4, 5], "v": [6, 7, 8]})
        figure = draw("a.h5", "b.h5")
        self.assertEqual(curves(figure), {"$u$": [[1, 2], [3, 4, 5]], "$v$": [[6, 7, 8]]})
        self.assertEqual(len({line.get_color() for line in figure.axes[0].lines}), 2)


class LargeFiles(PlotTest):
    def test_keep_single_cell_extrema_without_reading_a_whole_row(self) -> None:
        cells = 8 * CELLS_PER_READ + 3
        values = np.zeros((2, cells))
        values[:, :cells // 2] = 10
        values[1, [1234, CELLS_PER_READ, cells - 2]] = 6, 12, -3
        write_output("a.h5", {"u": values}, times=[0, 1])
        write_output("small.h5", {"u": [0, 1]})
        draw("small.h5")  # Loads the fonts, which are not to be counted.

        tracemalloc.start()
        line = draw("a.h5").axes[0].lines[1]
        mesh = draw("a.h5", "-spacetime").axes[0].collections[0]
        _, peak_bytes = tracemalloc.get_traced_memory()
        tracemalloc.stop()

        self.assertLess(peak_bytes, values[0].nbytes * 0.75)
        x, y = line.get_data()
        self.assertEqual(set(y), {-3, 0, 6, 10, 12})
        assert_allclose(x[y == 12], (CELLS_PER_READ + 0.5) / cells)
        self.assertEqual(set(mesh.get_array().ravel()), {-3, 0, 6, 10, 12})
        self.assertEqual(mesh.get_clim(), (-3, 12))


class SpaceTime(PlotTest):
    def test_puts_uneven_snapshots_at_their_times(self) -> None:
        write_output("a.h5", {"u": [[1, 2], [3, 4], [5, 6]]}, times=[0, 1, 5])
        mesh = draw("a.h5", "-spacetime").axes[0].collections[0]
        assert_allclose(mesh.get_array().ravel(), [1, 2, 3, 4, 5, 6])
        assert_allclose(mesh.get_coordinates()[0, :, 0], [0, 0.5, 1])
        assert_allclose(mesh.get_coordinates()[:, 0, 1], [0, 0.5, 3, 5])

    def test_keeps_a_spike_in_one_of_many_snapshots(self) -> None:
        values = np.zeros((1000, 2))
        values[501, 1] = -7
        write_output("a.h5", {"u": values}, times=range(1000))
        self.assertEqual(draw("a.h5", "-spacetime").axes[0].collections[0].get_array().min(), -7)
