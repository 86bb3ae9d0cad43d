"""Feeds samples through a chip's MLC, and stores each with the outputs that followed it."""

import logging
from pathlib import Path

from rig.acquisition.acquire import noting_faults
from rig.acquisition.deadline import extend_deadline, load_seconds
from rig.acquisition.injection.proof import injection_rate, prove_injection
from rig.acquisition.injection.samples import injected_samples
from rig.acquisition.loading import load
from rig.mlc.config import Config
from rig.recording.capture.injected import INJECTED_EVENT
from rig.recording.capture.writer import CaptureWriter
from rig.recording.model import Origin, Recording
from rig.results.output_guard import FileKind, check_output
from rig_drivers.chips.common import MLC_SRC
from rig_drivers.chips.model import Bank
from rig_drivers.cleanup import afterwards
from rig_drivers.errors import BenchError
from rig_drivers.imu.device import Imu
from rig_drivers.imu.injection import TRANSFERS_PER_SAMPLE, inject_sample, injecting

_log = logging.getLogger(__name__)


def inject(imu: Imu, config: Config, recording: Recording, path: Path, origin: Origin) -> None:
    """Prove the procedure on this board, load `config`, and inject the whole recording. The chip is then stopped.

    Raises as `acquire` does. A proof that fails is a `BenchError`, since the chip has broken no published rule.
    """
    check_output(path, FileKind.CAPTURE)
    samples, trees = injected_samples(config, recording), len(config.program.trees)
    with CaptureWriter(path, config, origin) as writer, noting_faults(writer):
        writer.note(injected=True)
        seconds = len(samples) * TRANSFERS_PER_SAMPLE * imu.bus.speed.seconds_to_read(1)
        extend_deadline(2 * (seconds + load_seconds(config, imu.bus.speed)))
        if failure := prove_injection(imu, config):
            raise BenchError(
                f"injection, which is experimental, failed its test on this board: {failure}. That is not a fault of "
                "the chip, which is back in normal mode; use --stimulus instead"
            )
        with afterwards(imu.quiet):
            for kind in load(imu, config.file.operations, origin.settled):
                writer.add_event(imu.clock.now(), kind, {})
            _log.info("inject: %d samples, in up to %.0f s", len(samples), seconds)
            with injecting(imu, injection_rate(config)):
                writer.add_event(imu.clock.now(), INJECTED_EVENT, {})
                for steps in samples:
                    inject_sample(imu, steps.tolist())
                    writer.add_injected(steps.tolist(), imu.registers.read(MLC_SRC, trees, Bank.EMBEDDED))
                    if writer.overdue:
                        writer.commit()
        writer.note(finished=True)
