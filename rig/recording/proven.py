"""A tree's output row by row, as far as the sightings prove it."""

import numpy as np
from numpy.typing import NDArray

from rig.recording.model import Outputs

UNPROVEN = -1


def proven_outputs(outputs: Outputs, rows: int) -> NDArray[np.int16]:
    """The output just after each row. A change at one position leaves that position unproven: either value fits."""
    by_position = np.full(rows + 1, UNPROVEN, np.int16)
    covered_until = -1
    sightings = zip(outputs.seen_by.tolist(), outputs.held_until.tolist(), outputs.values.tolist(), strict=True)
    for first, last, value in sightings:
        if first <= last:
            shared = by_position[first : min(last, covered_until) + 1]
            shared[shared != value] = UNPROVEN
            by_position[max(first, covered_until + 1) : last + 1] = value
            covered_until = max(covered_until, last)
    return by_position[1:]
