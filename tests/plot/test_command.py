import os
import subprocess
import sys
from pathlib import Path

import h5py
import matplotlib
import numpy as np

import aprelax_plot
from aprelax_plot.picture import save
from samples import STUDY, PlotTest, draw, plot, write_output


class Command(PlotTest):
    def setUp(self) -> None:
        super().setUp()
        write_output("a.h5", {"u": [1, 2]})

    def assert_fails(self, status: int, words: str, *arguments: str) -> None:
        with self.subTest(arguments):
            before = set(Path().iterdir())
            found, message = plot(*arguments)
            self.assertEqual((found, message.count("\n")), (status, 1), message)
            self.assertIn(words, message)
            self.assertEqual(set(Path().iterdir()), before)

    def test_runs_anywhere_without_a_display_and_draws_each_kind(self) -> None:
        Path("b.csv").write_text(STUDY)
        environment = {**os.environ, "PYTHONPATH": str(Path(aprelax_plot.__file__).parents[1]),
                       "DISPLAY": "", "MPLBACKEND": "TkAgg"}
        result = subprocess.run([sys.executable, "-m", "aprelax_plot", "a.h5", "b.csv"],
                                env=environment, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual(sorted(map(str, Path().glob("*.png"))), ["a_profiles.png", "b_errors.png"])

    def test_the_ending_chooses_the_format(self) -> None:
        for name, start in {"p.png": b"\x89PNG", "p.svg": b"<?xml", "new/p.PDF": b"%PDF"}.items():
            self.assertEqual(plot("a.h5", "-o", name), (0, ""))
            self.assertTrue(Path(name).read_bytes().startswith(start), name)

    def test_a_users_text_stays_text(self) -> None:
        write_output("_$a_1$.h5", {r"$\bad$": [1, 2]})
        with matplotlib.rc_context({"svg.fonttype": "none"}):
            save(draw("_$a_1$.h5", "-title", "$5 or $6"), Path("p.svg"))
        for text in ("_$a_1$.h5", r"$\bad$", "$5 or $6"):
            self.assertIn(f">{text}</text>", Path("p.svg").read_text(encoding="utf-8"))

    def test_bad_hdf5_files_are_named_with_the_cause(self) -> None:
        write_output("newer.h5", {"u": [1]}, format_version=2)
        write_output("unwritten.h5", {"u": [1]}, times=[np.nan])
        write_output("misshapen.h5", {"u": [1]}, times=[0, 1])
        h5py.File("foreign.h5", "w").close()
        Path("cut.h5").write_bytes(Path("a.h5").read_bytes()[:-8])
        Path("empty.h5").touch()
        Path("folder.h5").mkdir()
        for name, cause in {"newer": "format_version 2", "unwritten": "no finished snapshot",
                            "misshapen": "no field", "foreign": "not an output file",
                            "cut": "cut short", "empty": "is empty", "folder": "not a regular file",
                            "missing": "missing.h5: No such file"}.items():
            self.assert_fails(2, cause, "a.h5", f"{name}.h5")

    def test_bad_tables_are_named_with_the_line(self) -> None:
        for content, cause in {
            "a,b\n1,2\n": "not a file of aprelax",
            "\0\1\2": "not a file of aprelax",
            "eps,dx,error_l1\n": "no rows",
            "eps,dx\n1,2\n": "no errors to draw",
            "eps,dx,dx\n1,2,3\n": "two columns are named dx",
            STUDY[:-8]: "line 4: 3 values for 4 columns",
            STUDY.replace("0.04", "0,04"): "line 2: 5 values",
            STUDY.replace("0.04", "4_0"): "line 2: error_l1 is '4_0'",
            STUDY.replace("0.005", "nan"): "line 3: dx is 'nan'",
        }.items():
            Path("b.csv").write_text(content)
            self.assert_fails(2, cause, "b.csv")

    def test_bad_options_are_named(self) -> None:
        for cause, options in {
            ".png, .svg or .pdf": "-o p.jpg", "-times": "-times soon", "XL < XR": "-x_range 1,0",
            "no cell in -x_range": "-x_range 2,3", "the files have u": "-fields rho",
            "one label for each": "-labels a,b", "-output_interval": "-spacetime",
            "-colour": "-colour", "-title": "-title",
        }.items():
            self.assert_fails(2, cause, "a.h5", *options.split())

    def test_an_input_is_never_replaced(self) -> None:
        content = Path("a.h5").read_bytes()
        Path("link.png").symlink_to("a.h5")
        self.assert_fails(2, "one of the files to draw", "a.h5", "-o", "link.png")
        self.assertEqual(Path("a.h5").read_bytes(), content)

    def test_a_failed_write_has_status_4(self) -> None:
        Path("folder.png").mkdir()
        self.assert_fails(4, "cannot write folder.png", "a.h5", "-o", "folder.png")
        self.assert_fails(4, "cannot write a.h5/p.png", "a.h5", "-o", "a.h5/p.png")
