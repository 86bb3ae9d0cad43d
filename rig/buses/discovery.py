"""What the buses share to find their adapters. Only descriptors are read: no port or bus is opened."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rig_drivers.bus.advice import NO_LIBUSB, join_group

DEV = Path("/dev")
SYS = Path("/sys")


@dataclass(frozen=True)
class Adapter:
    """An attached adapter, as `rig doctor` lists it."""

    description: str
    snippet: str | None
    """The `bus` line of a board in rig.yaml."""
    problem: str | None = None


def usb_devices() -> list[Any]:
    from usb.core import find

    try:
        return list(find(find_all=True))
    except ValueError as error:
        raise OSError(NO_LIBUSB) from error


def bus_line(bus_type: str, key: str, value: str) -> str:
    return f"bus: {{type: {bus_type}, {key}: {json.dumps(value)}}}"


def access_problem(device: Path, group: str) -> str | None:
    if device.is_absolute() and not os.access(device, os.R_OK | os.W_OK):
        return f"no permission to use it; {join_group(group)}"
    return None
