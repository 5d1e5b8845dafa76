"""Two ranks against one, a whole study, and a cost model for many ranks."""
import math
from dataclasses import dataclass

from .machine import Machine
from .tables import TARGET_HEADER, table, target

TWO_RANKS = ["mpirun", "-n", "2"]
OVER_TCP = ["--mca", "pml", "ob1", "--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "lo"]
SIZES = [8, 10, 12, 14, 16, 20, 24]


@dataclass(frozen=True)
class CostModel:
    """Seconds per step on P ranks of n cells: work, one exchange per block, a few reductions."""
    rate: float
    figures: dict[str, float]

    def overhead(self, ranks: int) -> float:
        block = self.figures["block_steps"]
        # The two ranks measured share one message each way; a rank in a chain sends two.
        exchange = 2 / self.figures["exchanges"] / block
        reduction = math.log2(ranks) / self.figures["reductions"]
        return block / self.rate + exchange + self.figures["reductions_per_step"] * reduction

    def efficiency(self, cells: float, ranks: int) -> float:
        work = cells / ranks / self.rate
        return work / (work + self.overhead(ranks))

    def break_even(self, ranks: int) -> float:
        """The cells per rank at which half of the time is overhead."""
        return self.overhead(ranks) * self.rate


def scaling(machine: Machine) -> str:
    sizes = ",".join(map(str, SIZES))
    links = {"shared memory": machine.figures("parallel", sizes, 9, TWO_RANKS),
             "TCP on loopback": machine.figures("parallel", sizes, 5, TWO_RANKS + OVER_TCP)}
    near = links["shared memory"]
    large = [size for size in SIZES if size >= 16]
    targets = [target(f"2 ranks against 1, 2^{size} cells",
                      near[f"all_{size}"] / near[f"one_{size}"], 1.7, 1.95) for size in large]
    ceilings = ", ".join(f"{near[f'apart_{size}'] / near[f'one_{size}']:.2f}×" for size in large)
    measured = [[name, f"{1e6 / f['exchanges']:.1f} µs", f"{1e6 / f['reductions']:.1f} µs",
                 f"{1000 * f['sends_per_step']:.1f}", f"{1000 * f['reductions_per_step']:.2f}",
                 *(f"{f[f'all_{size}'] / f[f'one_{size}']:.2f}" for size in SIZES[:5])]
                for name, f in links.items()]
    modelled = []
    for name, figures in links.items():
        model = CostModel(near["one_20"], figures)
        modelled += [[name, str(ranks), *(f"{model.efficiency(10**power, ranks):.0%}"
                                          for power in (6, 7, 8)),
                      f"{model.break_even(ranks):.0f}"] for ranks in (100, 1000, 10000)]
    return "\n".join([
        table(TARGET_HEADER, targets),
        f"Two ranks that never talk reach {ceilings}.\n",
        "Measured on 2 ranks: costs, counts per rank and 1000 steps, and the speed-up by cells.\n",
        table(["Link", "Exchange", "Reduction", "Messages", "Reductions",
               *(f"2^{size}" for size in SIZES[:5])], measured),
        "A model, not a measurement: efficiency by cells, and the cells per rank that give 50%.\n",
        table(["Link", "Ranks", "10^6", "10^7", "10^8", "Break-even"], modelled)])


def study(machine: Machine) -> str:
    run = machine.solve("-problem broadwell_smooth -da_grid_x 2^10 -study_levels 9 "
                        "-study_eps 1,1e-2,1e-8 -log_view", ranks=2)
    kernel = run.event_seconds("AprelaxStep")
    return (f"A study of 2^10 to 2^18 cells and three ε on 2 ranks: {run.seconds:.1f} s from "
            f"launch to exit, {run.seconds / kernel:.2f}× the kernel's {kernel:.1f} s.\n")
