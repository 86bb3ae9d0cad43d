"""Opens a board's bus, and records its traffic when a trace is asked for."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from rig.buses.connection import Connection
from rig.buses.replay import ReplaySpec
from rig.buses.spec import BusSpec
from rig.results.output_guard import FileKind, check_output
from rig.virtual.link import Link
from rig_drivers.bus.trace.format import TraceHeader
from rig_drivers.bus.trace.record import recording
from rig_drivers.chips.model import Chip

_log = logging.getLogger(__name__)


@contextmanager
def open_bus(spec: BusSpec, chip: Chip, link: Link | None = None, trace: Path | None = None) -> Iterator[Connection]:
    """Open a board's bus. With a link the board is virtual."""
    if trace is not None:
        check_output(trace, FileKind.TRACE, [spec.trace] if isinstance(spec, ReplaySpec) else [])
    _log.info("open: %s bus%s", spec.type, ", virtual" if link else f" at {spec.location}" if spec.location else "")
    with ExitStack() as stack:
        stack.callback(_log.info, "close: %s bus", spec.type)
        connection = stack.enter_context(spec.connect(chip, link))
        if trace is not None:
            header = TraceHeader(chip.name, connection.virtual, spec.type, connection.bus.speed)
            recorder = stack.enter_context(recording(connection.bus, connection.clock, header, trace))
            connection = replace(connection, bus=recorder, clock=recorder, untraced=connection)
        yield connection
