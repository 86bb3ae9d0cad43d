"""Plans a stream for an open bus. A bus's own estimate is cautious, so one that seems too slow is timed first."""

import logging

from rig.acquisition.budget import BusTooSlowError, StreamPlan, drain_words, plan_stream
from rig.mlc.config import Config
from rig.mlc.program import Program
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.chips import common
from rig_drivers.fifo.words import WORD_SIZE
from rig_drivers.imu.device import Imu

_READS = 3

_log = logging.getLogger(__name__)


def plan_for_bus(imu: Imu, config: Config, probed: Program | None = None) -> StreamPlan:
    try:
        return plan_stream(config, imu.bus.speed, probed)
    except BusTooSlowError:
        imu.check_identity()
    plan = plan_stream(config, imu.bus.speed, probed, measured=measure_speed(imu))
    _log.warning(
        "%s fits this bus's measured speed, but not its cautious estimate. A busy host may lose samples.",
        config.name,
    )
    return plan


def measure_speed(imu: Imu) -> BusSpeed:
    """The bus's speed, from the slowest of a few short reads, and of a few reads as long as a drain."""
    words = round(drain_words(imu.chip))
    short = max(_seconds_to_read(imu, common.WHO_AM_I, 1, 1) for _ in range(_READS))
    long = max(_seconds_to_read(imu, common.FIFO_DATA, WORD_SIZE, words) for _ in range(_READS))
    per_byte = max(long - short, 0) / (words * WORD_SIZE - 1)
    _log.info("plan: a read takes %.2f ms, and one of %d words %.2f ms", 1000 * short, words, 1000 * long)
    return BusSpeed(max(short - per_byte, 1e-6), per_byte)


def _seconds_to_read(imu: Imu, address: int, size: int, count: int) -> float:
    began = imu.clock.now()
    imu.bus.read_words(address, size, count)
    return imu.clock.now() - began
