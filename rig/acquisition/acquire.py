"""Loads a config and streams from the chip into a capture file."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from rig.acquisition.budget import plan_stream
from rig.acquisition.hooks import AcquisitionHook, AcquisitionSession
from rig.acquisition.probing import batch_everything
from rig.acquisition.stream import Stream
from rig.mlc.config import Config
from rig.recording.capture.file import MAX_BYTES
from rig.recording.capture.writer import CaptureWriter
from rig.recording.model import Origin
from rig.results.output_guard import FileKind, check_output
from rig_drivers.errors import BenchError, ChipFaultError, InputError
from rig_drivers.fifo.words import WORD_SIZE
from rig_drivers.imu.device import Imu
from rig_drivers.imu.fifo_port import prepare_fifo
from rig_drivers.imu.loader import load_program

_log = logging.getLogger(__name__)


def acquire(
    imu: Imu,
    config: Config,
    seconds: float,
    path: Path | str,
    origin: Origin,
    *,
    probe: bool = False,
    hooks: Sequence[AcquisitionHook] = (),
) -> None:
    """Reset, load, verify, and record for `seconds`. The chip is left quiet.

    `probe` also records the values of the program's filters and features. A `BenchError` or `ChipFaultError` is noted
    in the capture and raised. A file already at `path` is replaced only once there are samples.
    """
    check_output(Path(path), FileKind.CAPTURE)
    probed, patches = batch_everything(config) if probe else (None, {})
    plan = plan_stream(config, imu.bus.speed, probed)
    if seconds * plan.words_per_second * WORD_SIZE > MAX_BYTES / 2:
        raise InputError(f"would send over {MAX_BYTES // 2 >> 30} GB in {seconds:g} s; record for less", config.name)
    with CaptureWriter(Path(path), config, origin) as writer, _noting_faults(writer), ExitStack() as stack:
        writer.note(probed=probe)
        imu.check_identity()
        stack.enter_context(_afterwards(imu.quiet))
        session = AcquisitionSession(imu, config, writer)
        if load_program(imu, config.file.operations, patches):
            session.add_event("reloaded")
        for name in imu.switch_off_shaping():
            session.add_event("switched_off", setting=name)
        prepare_fifo(imu, plan.periods, probe)
        for hook in hooks:
            stack.enter_context(_afterwards(partial(hook.finish, session)))
            hook.prepare(session)
        imu.settle(max((config.settings.sensors[sensor].rate for sensor in plan.periods), key=lambda rate: rate.ticks))
        Stream(session, plan, writer, hooks).run(seconds)
        writer.note(finished=True)


@contextmanager
def _noting_faults(writer: CaptureWriter) -> Iterator[None]:
    try:
        yield
    except (BenchError, ChipFaultError) as error:
        _log.info("fault: %s", error)
        with suppress(BenchError):  # The disk may be what failed.
            writer.note(fault=str(error), chip_failed=isinstance(error, ChipFaultError))
        raise


@contextmanager
def _afterwards(cleanup: Callable[[], None]) -> Iterator[None]:
    """Clean up in any case, but do not let a dead bus hide the failure that came first."""
    try:
        yield
    except BaseException:
        with suppress(BenchError):
            cleanup()
        raise
    cleanup()
