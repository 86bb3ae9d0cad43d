"""The `direct` bus: a virtual chip with no adapter."""

from contextlib import ExitStack
from typing import Literal

from rig.buses.spec import BusSpec
from rig.virtual.direct import DirectBus
from rig.virtual.link import Link
from rig_drivers.bus.protocol import Bus
from rig_drivers.chips.model import Chip


class DirectSpec(BusSpec):
    """Straight to a virtual chip, with no adapter library in between."""

    type: Literal["direct"]
    always_virtual = True

    def open_virtual(self, chip: Chip, link: Link, stack: ExitStack) -> Bus:
        return DirectBus(link)
