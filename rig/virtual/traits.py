"""The ways in which a healthy virtual chip differs from the rig's default assumptions."""

import numpy as np

from rig.mlc.assumptions import Assumptions, assuming, assumptions_of
from rig_drivers.chips.model import Chip

_NEVER_DRAWN = ("self_test", "page_readback")
"""Their alternatives hide faults: an MLC that does not see the self-test looks dead, and a bad load goes unnoticed."""


def random_traits(chip: Chip, seed: int) -> Assumptions:
    """Traits drawn from the seed. Each value of each assumption is equally likely."""
    random = np.random.default_rng([seed, 1])  # A stream of its own, so the seed's noise and phases stay the same.
    rows = {name: row for name, row in assumptions_of(chip).items() if name not in _NEVER_DRAWN}
    return assuming({name: row.values[random.integers(len(row.values))] for name, row in rows.items()})
