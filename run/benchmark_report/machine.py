"""Starts the program and the benchmark executable."""
import os
import re
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Sequence

STEADY_SPREAD = 1.2


class BenchmarkError(Exception):
    """A measurement could not be made."""


@dataclass(frozen=True)
class Finished:
    text: str
    seconds: float
    peak_bytes: int

    def event_seconds(self, event: str) -> float:
        """The slowest rank's time in an event of -log_view."""
        found = re.search(rf"^{event} +\d+ +\S+ +(\S+)", self.text, re.MULTILINE)
        if not found:
            raise BenchmarkError(f"-log_view shows no {event}")
        return float(found[1])


def execute(command: Sequence[str]) -> Finished:
    start = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True) as process:
        assert process.stdout
        text = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise BenchmarkError(f"{' '.join(command)} failed:\n{text}")
    return Finished(text, time.monotonic() - start, 1024 * usage.ru_maxrss)


def unsteadiness(text: str) -> list[str]:
    """A warning if a median is far from its best round, as on a machine that is not idle."""
    spreads = re.findall(r"^spread (\w+) (\S+)$", text, re.MULTILINE)
    listed = ", ".join(f"{name} {float(spread):.2f}×" for name, spread in spreads
                       if float(spread) > STEADY_SPREAD)
    return [f"Unsteady, so worth repeating. Median time over best: {listed}."] if listed else []


@dataclass(frozen=True)
class Machine:
    build: Path
    results: Path
    warnings: list[str] = field(default_factory=list)

    def solve(self, options: str, *more: str, ranks: int = 1) -> Finished:
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        return execute([*launcher, str(self.build / "aprelax"), *options.split(), *more])

    def bench(self, name: str, choice: str, rounds: int, launcher: Sequence[str] = ()) -> str:
        program = self.build / "tests" / "benchmarks" / "bench"
        return execute([*launcher, str(program), name, choice, str(rounds)]).text

    def figures(self, name: str, choice: str, rounds: int,
                launcher: Sequence[str] = ()) -> dict[str, float]:
        text = self.bench(name, choice, rounds, launcher)
        self.warnings.extend(unsteadiness(text))
        return {key: float(value)
                for key, value in re.findall(r"^(\w+) (\S+)$", text, re.MULTILINE)}


def processor_name() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{found[1] if found else 'unknown processor'}, {os.cpu_count()} cores"
