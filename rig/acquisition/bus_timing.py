"""Plans a stream for an open bus. A bus's own estimate is cautious, so one that seems too slow is timed first."""

import logging
from collections.abc import Callable
from itertools import pairwise

from rig.acquisition.budget import BusTooSlowError, MeasuredRates, StreamPlan, plan_stream
from rig.mlc.assumptions import DEFAULTS, Assumptions
from rig.mlc.config import Config
from rig.mlc.program import Program
from rig_drivers.fifo.words import FifoStatus
from rig_drivers.imu.device import Imu
from rig_drivers.imu.fifo_port import read_fifo_and_status, read_fifo_status

_REPEATS = 3
_SHORTEST_SECONDS = 1e-6
"""For a clock that is too coarse to move during the work."""
_FULLEST = 1 / 2
"""How full the FIFO may be at each drain, on a bus that is never idle."""
_CLOCK_DRIFT = 1.01
"""How much faster than its factory trim a chip may run."""

_log = logging.getLogger(__name__)


def plan_for_bus(
    imu: Imu, config: Config, probed: Program | None = None, assumptions: Assumptions = DEFAULTS
) -> StreamPlan:
    """Plan a recording by the bus's estimated speed or, if that is too low, by its measured speed."""
    depth = assumptions.fifo_words(imu.chip.fifo.depth)
    try:
        return plan_stream(config, imu.bus.speed, probed, fifo_depth=depth)
    except BusTooSlowError:
        imu.check_identity()
    measured = _measure(imu, depth, len(config.program.trees))
    plan = plan_stream(config, imu.bus.speed, probed, fifo_depth=depth, measured=measured)
    _log.warning(
        "%s fits this bus's measured speed, but not its cautious estimate. A busy host may lose samples.",
        config.name,
    )
    return plan


def _measure(imu: Imu, fifo_depth: int, trees: int) -> MeasuredRates:
    """The bus's speed from a few drains and polls, and the chip's from its factory trim."""
    words = round(_FULLEST * fifo_depth)
    drain = _longest_seconds(imu, lambda: read_fifo_and_status(imu, FifoStatus(words, overrun=False)))
    poll = _longest_seconds(imu, lambda: (imu.read_outputs(trees), read_fifo_status(imu)))
    _log.info("plan: a drain of %d words takes %.2f ms, and a poll %.2f ms", words, 1000 * drain, 1000 * poll)
    # Every recording polls, at least at its start and end. The rest of the FIFO must hold what comes meanwhile.
    words_per_second = min(words / drain, (fifo_depth - words) / poll)
    return MeasuredRates(words_per_second, _CLOCK_DRIFT * imu.trimmed_tick_hz() / imu.chip.tick_hz)


def _longest_seconds(imu: Imu, work: Callable[[], object]) -> float:
    times = [imu.clock.now()]
    for _ in range(_REPEATS):
        work()
        times.append(imu.clock.now())
    return max(_SHORTEST_SECONDS, *(after - before for before, after in pairwise(times)))
