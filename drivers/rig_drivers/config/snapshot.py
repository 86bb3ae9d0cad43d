"""The registers and page memory that a config's operations leave in a chip."""

from collections.abc import Iterable

from rig_drivers.config.model import Action, Operation, Snapshot
from rig_drivers.config.write_tracker import WriteTracker


def take_snapshot(operations: Iterable[Operation]) -> Snapshot:
    tracker = WriteTracker()
    for operation in operations:
        if operation.action is Action.WRITE:
            tracker.write(operation.address, operation.value, operation.line)
    return Snapshot(tracker.registers, tracker.memory)
