"""An open bus with its clock."""

from dataclasses import dataclass

from rig.virtual.link import Link
from rig_drivers.bus.protocol import Bus
from rig_drivers.clock import Clock


@dataclass(frozen=True)
class Connection:
    """An open bus, with its clock."""

    bus: Bus
    clock: Clock
    """The only clock that may decide what is sent on `bus`, since a trace records and replays its readings."""
    virtual: bool
    replayed: bool = False
    link: Link | None = None
    """The connection to a virtual board's chip and pins."""
    untraced: "Connection | None" = None
    """The same connection without the trace recorder, if there is one."""
