"""The kinetic model: its rate, its speed-up on two ranks, and its memory."""
from .machine import Machine
from .parallel import TWO_RANKS
from .tables import table

# The scheme, the velocities, and the logarithm of the cells.
CASES = [("ap1", 64, 16), ("ap1", 256, 16), ("ap1", 1024, 14), ("ap2", 64, 14), ("ap3", 64, 14)]
# In three dimensions: the scheme, the variant, and the logarithm of the cells.
VARIANTS = [("ap1", "shakhov", 15), ("ap2", "shakhov", 13), ("ap2", "half_range", 13),
            ("ap2", "sliding", 13)]


def bytes_per_value(machine: Machine) -> float:
    """The slope of the peak memory between two meshes, while f is written."""
    path = machine.results / "memory.h5"
    small, large = (
        machine.solve("-model bgk -initial_rho 1+sin(2*pi*x)/2 -initial_u 0 -initial_T 1 "
                      f"-bgk_velocities 64 -da_grid_x 2^{log_cells} -ts_max_steps 64 "
                      "-output_distribution -overwrite", "-output", str(path)).peak_bytes
        for log_cells in (16, 18))
    path.unlink()
    return (large - small) / (64 * (2**18 - 2**16))


def report(machine: Machine) -> str:
    rates = machine.figures("bgk", "core", 7)
    ranks = machine.figures("bgk", "ranks", 7, TWO_RANKS)
    rows = []
    for scheme, velocities, log_cells in CASES:
        updates = velocities * rates[f"{scheme}_{velocities}_{log_cells}"]
        rows.append([scheme, str(velocities), f"2^{log_cells}", f"{updates / 1e6:.0f}",
                     f"{updates / rates['unit_16']:.3g}×"])
    variants = [[scheme, variant,
                 f"{rates[f'{scheme}_{variant}_{size}'] / rates[f'{scheme}_space_{size}']:.0%}"]
                for scheme, variant, size in VARIANTS]
    return "\n".join([
        table(["Scheme", "Velocities", "Cells", "Million updates of f per second",
               "Against Broadwell's cell updates"], rows),
        table(["Scheme", "Variant", "Against plain BGK in three dimensions"], variants),
        f"With 64 velocities and ap1, 2 ranks are {ranks['all_16'] / ranks['one_16']:.2f}× as fast "
        f"as 1, and a value of f takes {bytes_per_value(machine):.1f} bytes at the peak.\n"])
