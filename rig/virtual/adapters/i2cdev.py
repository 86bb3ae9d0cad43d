"""A file that smbus2 can open as an I2C bus."""

import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rig.virtual.adapters.i2c_controller import I2cController
from rig_drivers.errors import BusError

_lock = threading.Lock()


class _IoctlRouter:
    """Stands in for smbus2's `ioctl` while any virtual bus exists, and passes on what is meant for a real one."""

    def __init__(self, real_ioctl: Callable[..., Any]) -> None:
        self.real_ioctl = real_ioctl
        self.controllers: dict[tuple[int, int], I2cController] = {}

    def __call__(self, descriptor: int, request: int, argument: Any) -> Any:
        if controller := self.controllers.get(_identity(os.fstat(descriptor))):
            return controller.ioctl(request, argument)
        return self.real_ioctl(descriptor, request, argument)


@contextmanager
def virtual_i2c_device(controller: I2cController) -> Iterator[str]:
    library = _smbus2()
    with tempfile.TemporaryDirectory(prefix="mlc-rig-") as folder:
        device = Path(folder, "virtual-i2c")
        device.touch()
        identity = _identity(device.stat())
        with _lock:
            if not isinstance(library.ioctl, _IoctlRouter):
                library.ioctl = _IoctlRouter(library.ioctl)
            router = library.ioctl
            router.controllers[identity] = controller
        try:
            yield str(device)
        finally:
            with _lock:
                del router.controllers[identity]
                if not router.controllers:
                    library.ioctl = router.real_ioctl


def _smbus2() -> Any:
    """The module that has bound the name `ioctl`; patching fcntl would come too late."""
    try:
        from smbus2 import smbus2
    except ImportError as error:
        raise BusError("a virtual i2c-dev bus needs Linux and the smbus2 package; use another bus type") from error
    return smbus2


def _identity(status: os.stat_result) -> tuple[int, int]:
    return status.st_dev, status.st_ino
