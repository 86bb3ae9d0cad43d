"""An open bus with its clock."""

from dataclasses import dataclass

from rig.virtual.link import Link
from rig_drivers.bus.protocol import Bus
from rig_drivers.clock import Clock


@dataclass(frozen=True)
class Connection:
    """An open bus, with its clock and what is behind it."""

    bus: Bus
    clock: Clock
    """The only clock that may steer traffic on `bus`, since a trace records and replays its readings."""
    virtual: bool
    replayed: bool = False
    link: Link | None = None
    """The far end of a virtual board's bus, where its pins are."""
    untraced: "Connection | None" = None
    """What lies under the recorder, if there is one."""
