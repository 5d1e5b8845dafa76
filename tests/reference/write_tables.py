"""Writes the reference states and studies of tests/data: python3 write_tables.py FOLDER"""
import sys
from pathlib import Path

import numpy as np
from numpy_scheme import PRESETS, SOURCES, solve, study

# A preset, its cells, and other changes both as options and for the NumPy scheme.
STATES = [
    ("broadwell_smooth", 64, "-eps 0.01", dict(eps=0.01)),
    ("broadwell_smooth", 64, "-eps 0", dict(eps=0)),
    ("broadwell_riemann", 100, "-eps 0.1", dict(eps=0.1)),
    ("broadwell_riemann", 101, "-eps 0.001 -ts_max_time 2", dict(eps=1e-3, time=2)),
    ("jinxin_smooth", 64, "-eps 0.01", dict(eps=0.01)),
    ("jinxin_riemann", 100, "-eps 1 -ts_max_time 1.5", dict(eps=1, time=1.5)),
    ("jinxin_riemann", 100, "-eps 0.02 -jinxin_source classic -jinxin_a 1.21 -beta 1",
     dict(eps=0.02, R=SOURCES["classic"])),
    ("jinxin_riemann", 100, "-eps 0.1 -jinxin_source singular -jinxin_a 1.21 -beta 70",
     dict(eps=0.1, beta=70, R=SOURCES["singular"])),
]


def write_states(folder: Path) -> None:
    for number, (name, cells, options, changes) in enumerate(STATES, 1):
        case = PRESETS[name].but(**changes)
        edges = np.linspace(*case.domain, cells + 1)
        table = np.vstack([(edges[1:] + edges[:-1]) / 2, solve(case, cells)]).T
        header = (f"# final state of: -problem {name} -da_grid_x {cells} {options}\n"
                  f"x,{','.join(case.fields)}")
        np.savetxt(folder / f"state_{number}_{name}.csv", table, "%.17g", ",",
                   header=header, comments="")


def write_studies(folder: Path) -> None:
    for name, case in PRESETS.items():
        rows = [(eps, *row) for eps in (1, 1e-2, 1e-8) for row in study(case.but(eps=eps), 100, 5)]
        header = (f"# -problem {name} -study_levels 5 -study_eps 1,1e-2,1e-8\n"
                  "eps,cells,error_l1,error_l2,error_linf")
        np.savetxt(folder / f"study_{name}.csv", rows, "%.12g", ",", header=header, comments="")


def write_tables(folder: Path) -> None:
    write_states(folder)
    write_studies(folder)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write_tables(Path(sys.argv[1]))
