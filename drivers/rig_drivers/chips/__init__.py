"""Register maps as data, one file a chip. Every list of chips derives from `CHIPS`."""

import importlib
import pkgutil

from rig_drivers.chips.model import Chip


def _find_chips() -> dict[str, Chip]:
    modules = (importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__))
    found = {value for module in modules for value in vars(module).values() if isinstance(value, Chip)}
    return {chip.name: chip for chip in sorted(found, key=lambda chip: (chip.sibling_of is not None, chip.name))}


CHIPS = _find_chips()
"""By name, with the siblings last."""
BENCH_CHIPS = {name: chip for name, chip in CHIPS.items() if chip.on_bench}
