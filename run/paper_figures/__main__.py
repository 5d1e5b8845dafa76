import sys
import time
from pathlib import Path

from aprelax_plot.errors import Failure, WriteFailed
from aprelax_plot.style import use_style

from . import claims, damping, orders, riemann, waves
from .workspace import Workspace


def reproduce(program: str, folder: Path) -> None:
    start = time.monotonic()
    use_style()
    workspace = Workspace(program, folder)
    found = [
        *orders.jinxin(workspace),
        *orders.singular_source(workspace),
        *orders.broadwell_smooth(workspace),
        *damping.trend_to_equilibrium(workspace),
        *waves.small_waves(workspace),
        *orders.broadwell_riemann(workspace),
        *riemann.profiles(workspace),
    ]
    (folder / "claims.md").write_text(claims.as_markdown(found), encoding="utf-8")
    print(f"\n{claims.as_text(found)}\n")
    print(f"Done in {time.monotonic() - start:.0f} s. "
          f"The figures, claims.md and data/ are in {folder}")


def main(program: str, folder: Path) -> int:
    try:
        try:
            reproduce(program, folder)
        except OSError as error:
            raise WriteFailed(error.filename or folder, error) from error
    except Failure as failure:
        print(f"paper: {failure}", file=sys.stderr)
        return failure.status
    except KeyboardInterrupt:
        return 130
    return 0


sys.exit(main(sys.argv[1], Path(sys.argv[2])))
