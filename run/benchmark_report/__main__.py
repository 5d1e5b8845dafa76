"""Usage: python3 -m benchmark_report BUILD RESULTS [PART...]"""
import sys
from pathlib import Path
from typing import Callable

from . import bgk, parallel, single_core, work_precision
from .machine import BenchmarkError, Machine, processor_name

PARTS: dict[str, Callable[[Machine], str]] = {
    "kernel": single_core.kernel,
    "avx2": single_core.avx2,
    "whole_runs": single_core.whole_runs,
    "relaxation": single_core.relaxation,
    "hard_data": single_core.hard_data,
    "output": single_core.output,
    "scaling": parallel.scaling,
    "study": parallel.study,
    "work_precision": work_precision.report,
    "bgk": bgk.report,
    "large": single_core.large,
}


def main(build: str, results: str, *wanted: str) -> int:
    if set(wanted) - set(PARTS):
        print(f"usage: run/bench [PART...]\nThe parts are {', '.join(PARTS)}. By default all run "
              "but large, which needs 7 GB of memory and 16 GB of disk.")
        return 0 if wanted[0] in ("-help", "--help", "-h") else 2
    machine = Machine(Path(build), Path(results))
    try:
        machine.results.mkdir(parents=True, exist_ok=True)
        print(processor_name())
        for name in wanted or [name for name in PARTS if name != "large"]:
            print(f"\n## {name}\n", flush=True)
            text = PARTS[name](machine) + "".join(f"\n{line}\n" for line in machine.warnings)
            machine.warnings.clear()
            (machine.results / f"{name}.md").write_text(text, encoding="utf-8")
            print(text, end="", flush=True)
    except (BenchmarkError, OSError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 1
    return 0


sys.exit(main(*sys.argv[1:]))
