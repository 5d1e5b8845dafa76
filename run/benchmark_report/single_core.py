"""The kernel, hard data, memory and output, on one core."""
from .machine import Machine
from .tables import TARGET_HEADER, Row, table, target


def kernel(machine: Machine, instructions: str = "native") -> str:
    rates = machine.figures("kernel", instructions, 7)

    def gain(name: str) -> float:
        return rates[name] / rates[f"plain_{name}"]

    def percent(name: str, base: str) -> float:
        return 100 * rates[name] / rates[base]

    def slowdown(label: str, name: str, must: float, aim: float) -> Row:
        return target(f"{label}: time against Broadwell with ap1",
                      rates["unit_16"] / rates[f"{name}_16"], must, aim)

    rows = [
        target("2^26 cells against 2^16", percent("broadwell_26", "broadwell_16"), 80, 95, "%"),
        slowdown("Broadwell, ap3", "broadwell_ap3", 15, 10),
        slowdown("Jin-Xin nonlinear, ap3", "nonlinear_ap3", 33, 20),
        slowdown("Euler typed, ap3", "euler_ap3", 50, 30),
        target("ap3, 2^22 cells against 2^16", percent("broadwell_ap3_22", "broadwell_ap3_16"),
               85, 95, "%"),
    ]
    gains = ", ".join(f"{name} {gain(name):.1f}×" for name in
                      ["broadwell_16", "broadwell_24", "nonlinear_24", "classic_24"])
    listed = ", ".join(f"{name} {rate / 1e6:.0f}" for name, rate in rates.items())
    return (f"{table(TARGET_HEADER, rows)}\nAgainst the plain loop, with ap1: {gains}.\n"
            f"Millions per second: {listed}.\n")


def whole_runs(machine: Machine) -> str:
    rates = machine.figures("whole_runs", "all", 7)

    def share(label: str, name: str, base: str, must: float) -> Row:
        return target(f"{label}, against built in", 100 * rates[name] / rates[base], must, 95, "%")

    def bytes_per_cell() -> float:
        small, large = (machine.solve("-problem broadwell_smooth -scheme ap2 -ts_max_steps 16 "
                                      f"-da_grid_x 2^{log_cells}").peak_bytes
                        for log_cells in (22, 24))
        return (large - small) / (2**24 - 2**22)

    return table(TARGET_HEADER, [
        target("A step of Broadwell with ap2, in units", rates["unit"] / rates["broadwell_ap2"],
               10, 6),
        target("A step of typed Euler with ap2, in units", rates["unit"] / rates["euler_ap2"],
               25, 14),
        share("Broadwell typed in f, ap1", "broadwell_kinetic", "unit", 70),
        share("Broadwell typed in rho, m and z, ap1", "broadwell_moments", "unit", 70),
        share("Jin-Xin nonlinear typed, ap1", "nonlinear_typed", "nonlinear", 70),
        share("Jin-Xin classic typed, ap2", "classic_ap2_typed", "classic_ap2", 80),
        *(target(f"Shallow water over a bed, {scheme}, against a flat one",
                 100 * rates[f"water_bed_{scheme}"] / rates[f"water_flat_{scheme}"], 70, 90, "%")
          for scheme in ("ap1", "ap2", "ap3")),
        target("Bytes per Broadwell cell, ap2", bytes_per_cell(), 50, 25, " B"),
    ]) + f"\nThe unit, a Broadwell cell's step with ap1, takes {1e9 / rates['unit']:.2f} ns.\n"


def avx2(machine: Machine) -> str:
    if "avx2" not in machine.solve("-version").text:
        return "This processor has no AVX2.\n"
    return kernel(machine, "avx2")


def relaxation(machine: Machine) -> str:
    rates = machine.figures("relaxation", "all", 7)

    def cost(name: str) -> str:
        rate = rates[f"{name}_13"]
        return f"{rates['unit_16'] / rate:.0f} ({1e9 / rate:.0f} ns)"

    return table(["Species", "Each touches all", "Each touches two"],
                 [[str(n), cost(f"dense{n}"), cost(f"sparse{n}")] for n in (3, 8, 20)]
                 ) + "\nA cell's step is given in steps of a Broadwell cell with ap1.\n"


def hard_data(machine: Machine) -> str:
    rates = machine.figures("hard_data", "2^17", 5)
    return table(TARGET_HEADER, [
        target(f"Time with {name}, 2^17 cells", rates[base] / rates[name], 1.25, 1.05)
        for name, base in [("denormals", "jinxin_smooth"), ("walls", "smooth"),
                           ("diagnostics", "smooth")]])


def output(machine: Machine, log_cells: int = 26) -> str:
    rates = machine.figures("output", str(machine.results), 5)
    path = machine.results / "memory.h5"
    run = machine.solve(f"-problem broadwell_smooth -da_grid_x 2^{log_cells} -ts_max_steps 128",
                        "-overwrite", "-output", str(path))
    path.unlink()
    return table(TARGET_HEADER, [
        target(f"Peak memory per cell, writing 2^{log_cells} cells",
               run.peak_bytes / 2**log_cells, 72, 40, " B"),
        target("A snapshot against write and fsync", rates["plain_synced"] / rates["snapshot"],
               2, 1.2),
        target("The same against a write to the page cache",
               rates["plain_cached"] / rates["snapshot"], 2, 1.2),
    ]) + (f"\nA snapshot goes to disk at {rates['snapshot'] / 1e6:.0f} MB/s. "
          f"The run of 2^{log_cells} cells and 128 steps took {run.seconds:.1f} s.\n")


def large(machine: Machine) -> str:
    return output(machine, 28)
