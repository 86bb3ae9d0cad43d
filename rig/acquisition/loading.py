"""Loads a program, on a chip that may not let it be read back."""

from collections.abc import Mapping, Sequence

from rig.mlc.assumptions import Choices
from rig.recording.model import RELOADED_EVENT, UNVERIFIED_EVENT
from rig_drivers.config.model import Operation
from rig_drivers.errors import UnreadableProgramError
from rig_drivers.imu.device import Imu
from rig_drivers.imu.loader import load_program


def load(
    imu: Imu, operations: Sequence[Operation], settled: Choices, patches: Mapping[int, int] | None = None
) -> list[str]:
    """Load a program. Return the kinds of event that the capture should hold about the load."""
    if settled.get("page_readback") != "zeros":
        try:
            return [RELOADED_EVENT] if load_program(imu, operations, patches) else []
        except UnreadableProgramError:
            if "page_readback" in settled:
                raise
    load_program(imu, operations, patches, verify_memory=False)
    return [UNVERIFIED_EVENT]
