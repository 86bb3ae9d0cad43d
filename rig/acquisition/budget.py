"""Plans a stream: what a config sends, what a bus carries, and how often to drain and poll."""

from collections.abc import Mapping
from dataclasses import dataclass

from rig.mlc.config import Config
from rig.mlc.program import RECURSIVE_MOMENTS, Program
from rig.recording.capture.outputs import RESULT_LATENCY
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.chips.model import Chip, Sensor
from rig_drivers.errors import BenchError, InputError
from rig_drivers.fifo.words import WORD_SIZE

FAST_CLOCK = 1.05
"""Planned for, since a chip runs a few percent off nominal."""
_FILL = 1 / 3
"""How full the FIFO may be at a drain. The rest is for when the host is late."""
_DRAIN_SHARE = 0.8
"""The most of the bus's time that draining may take."""
_LONGEST_PAUSE_SECONDS = 0.2
_LONGEST_TIMESTAMP_GAP_SECONDS = 0.35
_POLLS_PER_WINDOW = 8


@dataclass(frozen=True)
class StreamPlan:
    """How often a recording drains the FIFO and polls the outputs."""

    periods: Mapping[Sensor, int]
    """Of the sensors to record, in ticks."""
    slots_per_timestamp: int
    words_per_second: float
    drain_seconds: float
    poll_seconds: float | None
    """The longest time from one poll of the outputs to the next. None where the FIFO has the results."""


def plan_stream(config: Config, speed: BusSpeed, probed: Program | None = None) -> StreamPlan:
    """`probed` is the program with the filters and features to batch marked."""
    chip, periods = config.chip, recorded_periods(config)
    slot_seconds = config.row_rate.ticks / chip.tick_hz
    slots_per_timestamp = 8 if 8 * slot_seconds <= _LONGEST_TIMESTAMP_GAP_SECONDS else 1
    sample_seconds = slot_seconds * config.rows_per_sample
    plain = sum(chip.tick_hz / ticks for ticks in periods.values()) + 1 / (slot_seconds * slots_per_timestamp)
    if chip.fifo.mlc_results:
        plain += len(config.program.trees) / (sample_seconds * config.program.window)
    needed = FAST_CLOCK * (plain + (_probe_words_per_sample(probed) / sample_seconds if probed else 0))
    carried = bus_capacity(chip, speed)
    if needed > carried:
        remedy = "record without probing, " if FAST_CLOCK * plain <= carried else ""
        raise BenchError(
            f"{config.name} needs {needed:,.0f} FIFO words/s, but this bus carries about {carried:,.0f}; "
            f"{remedy}raise the bus clock, move the board to a faster bus (FTDI SPI is the fastest) "
            "or lower the config's data rates"
        )
    drain_seconds = min(_LONGEST_PAUSE_SECONDS, _FILL * chip.fifo.depth / needed)
    if chip.fifo.mlc_results:
        return StreamPlan(periods, slots_per_timestamp, needed, drain_seconds, None)
    spare_share = 1 - _drain_cost(speed, needed * drain_seconds) / drain_seconds
    return StreamPlan(periods, slots_per_timestamp, needed, drain_seconds, _poll_seconds(config, speed, spare_share))


def bus_capacity(chip: Chip, speed: BusSpeed) -> float:
    """In FIFO words a second."""
    words = _FILL * chip.fifo.depth
    return _DRAIN_SHARE * words / _drain_cost(speed, words)


def recorded_periods(config: Config) -> dict[Sensor, int]:
    """The period in ticks of each sensor that the program reads. Refuses a config that cannot be recorded."""
    used, running = config.program.used_sensors, config.settings.sensors
    if Sensor.EXTERNAL in used:
        raise InputError(
            "reads an external sensor through the sensor hub, which the rig cannot set up or record; "
            "`rig emulate` can still run it on a log",
            config.name,
        )
    if not used:
        raise InputError("reads no sensor, so there is nothing to record", config.name)
    if off := [sensor for sensor in used if sensor not in running]:
        raise InputError(f"reads {off[0]} but never switches it on", config.name)
    for mode in config.chip.unknown_timing:
        if mode.is_set(config.snapshot.registers):
            raise InputError(f"uses {mode.name}, where the rig does not know the sample timing", config.name)
    return {sensor: running[sensor].rate.ticks for sensor in used}


def _drain_cost(speed: BusSpeed, words: float) -> float:
    """The level, the words, and the chip's time."""
    return speed.seconds_to_read(2) + speed.seconds_to_read(round(words * WORD_SIZE)) + speed.seconds_to_read(4)


def _poll_seconds(config: Config, speed: BusSpeed, spare_share: float) -> float:
    """A poll is unambiguous if it fits between the latest that a result may come and the next sample."""
    cost = 2 * speed.seconds_to_read(4) + 2 * speed.seconds_to_read(1)
    cost += speed.seconds_to_read(len(config.program.trees))
    period = config.sample_ticks / (config.chip.tick_hz * FAST_CLOCK)
    in_every_gap = (1 - RESULT_LATENCY) * period - 2 * cost
    often_enough = min(config.program.window * period / _POLLS_PER_WINDOW, _LONGEST_PAUSE_SECONDS)
    return max(in_every_gap, often_enough, cost / max(spare_share, 1 - _DRAIN_SHARE))


def _probe_words_per_sample(program: Program) -> float:
    filters = sum(len(stage.components) for stage in program.filters if stage.batched)
    features = (feature for feature in program.features if feature.batched)
    return filters + sum(1 if feature.kind in RECURSIVE_MOMENTS else 1 / program.window for feature in features)
