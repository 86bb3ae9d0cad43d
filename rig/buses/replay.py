"""The `replay` bus: a recorded trace in place of an adapter."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Literal

from rig.buses.connection import Connection
from rig.buses.spec import BusSpec
from rig.fields import BenchPath
from rig.virtual.link import Link
from rig_drivers.bus.trace.format import read_trace
from rig_drivers.bus.trace.replay import TraceReplay
from rig_drivers.chips.model import Chip
from rig_drivers.errors import InputError


class ReplaySpec(BusSpec):
    """Plays back a file recorded with --trace, and refuses any other traffic."""

    type: Literal["replay"]
    trace: BenchPath
    """The trace file."""

    @contextmanager
    def connect(self, chip: Chip, link: Link | None) -> Iterator[Connection]:
        trace = read_trace(self.trace)
        if trace.header.chip != chip.name:
            raise InputError(f"was recorded from {trace.header.chip}, but the board is {chip.name}", self.trace)
        with closing(TraceReplay(trace)) as replay:
            yield Connection(replay, replay, trace.header.virtual, replayed=True)
            replay.check_finished()
