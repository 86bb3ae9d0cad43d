"""Plans a stream: what a config sends, what a bus carries, and how often to drain and poll."""

from dataclasses import dataclass

from rig.acquisition.recordable import check_can_be_recorded
from rig.mlc.assumptions import DEFAULTS
from rig.mlc.config import Config
from rig.mlc.program import RECURSIVE_MOMENTS, Program
from rig.recording.batching import ROWS_PER_TIMESTAMP, Batching, batching_of
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.chips.model import Chip
from rig_drivers.errors import BenchError
from rig_drivers.fifo.words import WORD_SIZE

FAST_CLOCK = 1.05
"""The fastest clock that is planned for, as a multiple of nominal. A chip can be a few percent off."""
_FILL = 1 / 3
"""How full the FIFO is planned to be at a drain. The rest is for when the host is late."""
_DRAIN_SHARE = 0.8
"""The most of the bus's time that draining may take, by its estimated speed."""
_MEASURED_SHARE = 0.97
"""The same by its measured speed, on a chip whose outputs need no polling. The rest lets a late host catch up."""
_LONGEST_PAUSE_SECONDS = 0.2
_LONGEST_TIMESTAMP_GAP_SECONDS = 0.35
_POLLS_PER_WINDOW = 8
_SWITCH_SHARE = 0.25
"""The most of the bus's time that switching the self-test may take."""
_HOST_JITTER_SECONDS = 0.005


class BusTooSlowError(BenchError):
    """A config sends more than the bus carries."""


@dataclass(frozen=True)
class MeasuredRates:
    """The speeds of one board's bus and chip, which replace the cautious estimates."""

    words_per_second: float
    """What the bus carries when each drain follows the last at once."""
    fast_clock: float
    """Replaces `FAST_CLOCK`."""


@dataclass(frozen=True)
class StreamPlan:
    """How often a recording drains the FIFO and polls the outputs."""

    batching: Batching
    slots_per_timestamp: int
    """Slots of the accelerometer or gyroscope, which may be slower than the rows."""
    words_per_second: float
    drain_seconds: float
    drain_words: float
    """A drain that finds more than this is late."""
    poll_seconds: float | None
    """The longest time from one poll of the outputs to the next. None where the FIFO has the results."""


def plan_stream(
    config: Config,
    speed: BusSpeed,
    probed: Program | None = None,
    *,
    fifo_depth: int | None = None,
    measured: MeasuredRates | None = None,
) -> StreamPlan:
    """Plan a recording on this bus.

    `probed` is the program with the filters and features to batch marked. `fifo_depth` replaces that of the chip.
    """
    check_can_be_recorded(config)
    chip, batching = config.chip, batching_of(config)
    pace_seconds, sample_seconds = batching.pace_ticks / chip.tick_hz, config.sample_ticks / chip.tick_hz
    paces_the_rows = batching.pace_ticks < ROWS_PER_TIMESTAMP * batching.slot_ticks
    slots_per_timestamp = 8 if paces_the_rows and 8 * pace_seconds <= _LONGEST_TIMESTAMP_GAP_SECONDS else 1
    plain = sum(chip.tick_hz / ticks for ticks in batching.batched.values()) + 1 / (pace_seconds * slots_per_timestamp)
    if chip.fifo.mlc_results:
        plain += len(config.program.trees) / (sample_seconds * config.program.window)
    fast_clock = measured.fast_clock if measured else FAST_CLOCK
    needed = fast_clock * (plain + (_probe_words_per_sample(probed) / sample_seconds if probed else 0))
    if measured:
        carried = measured.words_per_second * (_MEASURED_SHARE if chip.fifo.mlc_results else _DRAIN_SHARE)
    else:
        carried = bus_capacity(chip, speed, fifo_depth)
    if needed > carried:
        remedy = "record without probing, " if fast_clock * plain <= carried else ""
        raise BusTooSlowError(
            f"{config.name} needs {needed:,.0f} FIFO words/s, but this bus carries about {carried:,.0f}; "
            f"{remedy}raise the bus clock, move the board to a faster bus (FTDI SPI is the fastest) "
            "or lower the config's data rates"
        )
    drain_words = _drain_words(chip, fifo_depth)
    drain_seconds, poll_seconds = min(_LONGEST_PAUSE_SECONDS, drain_words / needed), None
    if not chip.fifo.mlc_results:
        estimated_share = _drain_cost(speed, needed * drain_seconds) / drain_seconds
        drain_share = needed / measured.words_per_second if measured else estimated_share
        poll_seconds = _poll_seconds(config, speed, 1 - drain_share)
    return StreamPlan(batching, slots_per_timestamp, needed, drain_seconds, drain_words, poll_seconds)


def bus_capacity(chip: Chip, speed: BusSpeed, fifo_depth: int | None = None) -> float:
    """The FIFO words a second that a config may send, by the bus's estimated speed."""
    words = _drain_words(chip, fifo_depth)
    return _DRAIN_SHARE * words / _drain_cost(speed, words)


def shortest_switch_seconds(speed: BusSpeed, sensors: int) -> float:
    """The shortest time between two switches of the self-test. Each sensor takes a read and a write."""
    return max(sensors * 2 * speed.seconds_to_read(1) / _SWITCH_SHARE, _HOST_JITTER_SECONDS)


def _drain_words(chip: Chip, fifo_depth: int | None) -> float:
    return _FILL * (fifo_depth or chip.fifo.depth)


def _drain_cost(speed: BusSpeed, words: float) -> float:
    """The seconds that a drain takes to read the FIFO level, the words and the timestamp."""
    return speed.seconds_to_read(2) + speed.seconds_to_read(round(words * WORD_SIZE)) + speed.seconds_to_read(4)


def _poll_seconds(config: Config, speed: BusSpeed, spare_share: float) -> float:
    """The time between polls.

    A poll is unambiguous if it fits between the latest that a result may come and the next sample.
    """
    cost = 2 * speed.seconds_to_read(4) + 2 * speed.seconds_to_read(1)
    cost += speed.seconds_to_read(len(config.program.trees))
    period = config.sample_ticks / (config.chip.tick_hz * FAST_CLOCK)
    in_every_gap = (1 - DEFAULTS.latency) * period - 2 * cost
    often_enough = min(config.program.window * period / _POLLS_PER_WINDOW, _LONGEST_PAUSE_SECONDS)
    return max(in_every_gap, often_enough, cost / max(spare_share, 1 - _DRAIN_SHARE))


def _probe_words_per_sample(program: Program) -> float:
    filters = sum(len(stage.components) for stage in program.filters if stage.batched)
    features = (feature for feature in program.features if feature.batched)
    return filters + sum(1 if feature.kind in RECURSIVE_MOMENTS else 1 / program.window for feature in features)
