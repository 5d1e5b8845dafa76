"""Which part of the files a picture shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .errors import BadInput
from .output_file import OutputFile, Quantity, Snapshot

#: How many derived values a picture shows unless -fields chooses, or the model has more.
USUAL_DERIVED = 4


@dataclass(frozen=True)
class Selection:
    fields: Sequence[str] = ()
    times: Sequence[float] = ()
    x_range: tuple[float, float] | None = None
    #: The second quantity is drawn beneath the first, in its panel.
    over: tuple[str, str] | None = None
    #: The places at which f is drawn against v.
    at: Sequence[float] = ()

    def choose_fields(self, available: Sequence[str]) -> list[str]:
        if unknown := [field for field in self.fields if field not in available]:
            raise BadInput(f"-fields: there is no {unknown[0]!r}; "
                           f"the files have {', '.join(dict.fromkeys(available))}")
        return list(dict.fromkeys(self.fields or available))

    def quantities(self, files: Sequence[OutputFile]) -> list[Quantity]:
        """The chosen fields and derived values, then the deviations of those that relax."""
        available = [quantity for file in files for quantity in file.quantities]
        fields = self.choose_fields([quantity.field for quantity in available])
        if not self.fields:
            usual = {name for file in files
                     for name in file.fields + file.own_derived + file.derived[:USUAL_DERIVED]}
            fields = [field for field in fields if field in usual]
        if self.over:
            for name in self.over:
                if Quantity(name) not in available:
                    known = dict.fromkeys(quantity.field for quantity in available)
                    raise BadInput(f"-over: there is no {name!r}; "
                                   f"the files have {', '.join(known)}")
            fields = [self.over[0]] + [field for field in fields if field not in self.over]
        wanted = (Quantity(field, deviation) for deviation in (False, True) for field in fields)
        return [quantity for quantity in wanted if quantity in available]

    def snapshots(self, file: OutputFile, by_default: int) -> list[Snapshot]:
        """Those nearest to the chosen times, or else a few, counted back from the last."""
        times = np.array([snapshot.time for snapshot in file.snapshots])
        if not self.times and len(times) <= by_default:
            return file.snapshots
        wanted = self.times or np.linspace(times[-1], times[0], by_default).tolist()
        nearest = {int(np.abs(times - time).argmin()) for time in wanted}
        return [file.snapshots[index] for index in sorted(nearest)]
