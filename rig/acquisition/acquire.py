"""Loads a config and streams from the chip into a capture file."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from rig.acquisition.bus_timing import plan_for_bus
from rig.acquisition.deadline import extend_deadline, load_seconds
from rig.acquisition.hooks import AcquisitionHook, AcquisitionSession
from rig.acquisition.loading import load
from rig.acquisition.probing import batch_everything
from rig.acquisition.progress import recording_listener
from rig.acquisition.stream import Stream
from rig.mlc.config import Config
from rig.recording.batching import accelerometer_rate, hub_setup
from rig.recording.capture.file import MAX_BYTES
from rig.recording.capture.writer import CaptureWriter
from rig.recording.model import SWITCHED_OFF_EVENT, SWITCHED_ON_EVENT, Origin
from rig.results.live import RecordingProgress
from rig.results.output_guard import FileKind, check_output
from rig_drivers.chips.hub import read_hub_setup
from rig_drivers.chips.model import Rate, Sensor
from rig_drivers.cleanup import afterwards
from rig_drivers.errors import BenchError, ChipFaultError, InputError
from rig_drivers.fifo.words import WORD_SIZE
from rig_drivers.imu.device import Imu
from rig_drivers.imu.fifo_port import prepare_fifo
from rig_drivers.imu.hub import batch_hub, start_lis2mdl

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
    """Reset, load, verify, and record for `seconds`. The chip is stopped afterwards.

    `probe` also records the values of the program's filters and features. A `BenchError` or `ChipFaultError` is noted
    in the capture and raised. A file already at `path` is replaced only once there are samples.
    """
    check_output(Path(path), FileKind.CAPTURE)
    probed, patches = batch_everything(config) if probe else (None, {})
    plan = plan_for_bus(imu, config, probed, origin.assumptions)
    if seconds * plan.words_per_second * WORD_SIZE > MAX_BYTES / 2:
        raise InputError(f"would send over {MAX_BYTES // 2 >> 30} GB in {seconds:g} s; record for less", config.name)
    with CaptureWriter(Path(path), config, origin) as writer, noting_faults(writer), ExitStack() as stack:
        writer.note(probed=probe)
        on_progress = stack.enter_context(recording_listener(origin.board or origin.name))
        on_progress(RecordingProgress(0.0, float(seconds)))
        extend_deadline(load_seconds(config, imu.bus.speed))
        imu.check_identity()
        stack.enter_context(afterwards(imu.quiet))
        session = AcquisitionSession(imu, config, writer, on_progress=on_progress)
        for kind in load(imu, config.file.operations, origin.settled, patches):
            session.add_event(kind)
        for name in imu.switch_off_shaping():
            session.add_event(SWITCHED_OFF_EVENT, setting=name)
        _start_missing_inputs(session, plan.batching.recorded.get(Sensor.EXTERNAL))
        prepare_fifo(imu, plan.batching.batched, probe)
        for hook in hooks:
            stack.enter_context(afterwards(partial(hook.finish, session)))
            hook.prepare(session)
        slowest = max(plan.batching.batched.values())
        imu.settle(Rate(imu.chip.tick_hz / slowest, slowest))
        Stream(session, plan, writer, hooks).run(seconds)
        writer.note(finished=True)


def _start_missing_inputs(session: AcquisitionSession, hub_ticks: int | None) -> None:
    """Start what ST's tools leave to the firmware: the accelerometer that clocks the MLC, and the sensor hub."""
    imu, config = session.imu, session.config
    if Sensor.ACCELEROMETER not in config.settings.sensors:
        fields = imu.chip.sensors[Sensor.ACCELEROMETER]
        imu.registers.set(fields.rate, fields.rate_code(accelerometer_rate(config).ticks))
        session.add_event(SWITCHED_ON_EVENT, setting="the accelerometer, without which the MLC may not run")
    if hub_ticks:
        if not read_hub_setup(config.chip, config.snapshot.registers):
            start_lis2mdl(imu, hub_setup(config), hub_ticks / imu.chip.tick_hz)
            session.add_event(SWITCHED_ON_EVENT, setting="the sensor hub, for a LIS2MDL magnetometer")
        batch_hub(imu, hub_ticks / imu.chip.tick_hz)


@contextmanager
def noting_faults(writer: CaptureWriter) -> Iterator[None]:
    """Store a failure of the bench or the chip in the capture, and raise it."""
    try:
        yield
    except (BenchError, ChipFaultError) as error:
        _log.info("fault: %s", error)
        with suppress(BenchError):  # The disk may be what failed.
            writer.note(fault=str(error), chip_failed=isinstance(error, ChipFaultError))
        raise
