"""Plans a stream: what a config sends, what a bus carries, and how often to drain and poll."""

from dataclasses import dataclass

from rig.mlc.assumptions import DEFAULTS
from rig.mlc.config import Config
from rig.mlc.program import RECURSIVE_MOMENTS, Program
from rig.recording.batching import ROWS_PER_TIMESTAMP, Batching, batching_of, hub_setup
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.chips import hub
from rig_drivers.chips.model import Chip, Sensor
from rig_drivers.errors import BenchError, InputError
from rig_drivers.fifo.words import WORD_SIZE

FAST_CLOCK = 1.05
"""Planned for, since a chip runs a few percent off nominal."""
_FILL = 1 / 3
"""How full the FIFO may be at a drain. The rest is for when the host is late."""
_DRAIN_SHARE = 0.8
"""The most of the bus's time that draining may take, by its estimated speed."""
_MEASURED_SHARE = 0.95
"""The same by its measured speed, on a chip whose outputs need no polling."""
_LONGEST_PAUSE_SECONDS = 0.2
_LONGEST_TIMESTAMP_GAP_SECONDS = 0.35
_POLLS_PER_WINDOW = 8
_SWITCH_SHARE = 0.25
"""The most of the bus's time that switching the self-test may take."""
_HOST_JITTER_SECONDS = 0.005


class BusTooSlowError(BenchError):
    """A config sends more than the bus carries."""


@dataclass(frozen=True)
class StreamPlan:
    """How often a recording drains the FIFO and polls the outputs."""

    batching: Batching
    slots_per_timestamp: int
    """Slots of the accelerometer or gyroscope, which may be slower than the rows."""
    words_per_second: float
    drain_seconds: float
    poll_seconds: float | None
    """The longest time from one poll of the outputs to the next. None where the FIFO has the results."""


def plan_stream(
    config: Config, speed: BusSpeed, probed: Program | None = None, *, measured: BusSpeed | None = None
) -> StreamPlan:
    """Plan a recording on this bus.

    `probed` is the program with the filters and features to batch marked. `measured` is for reads only.
    """
    check_can_be_recorded(config)
    chip, batching = config.chip, batching_of(config)
    pace_seconds, sample_seconds = batching.pace_ticks / chip.tick_hz, config.sample_ticks / chip.tick_hz
    paces_the_rows = batching.pace_ticks < ROWS_PER_TIMESTAMP * batching.slot_ticks
    slots_per_timestamp = 8 if paces_the_rows and 8 * pace_seconds <= _LONGEST_TIMESTAMP_GAP_SECONDS else 1
    plain = sum(chip.tick_hz / ticks for ticks in batching.batched.values()) + 1 / (pace_seconds * slots_per_timestamp)
    if chip.fifo.mlc_results:
        plain += len(config.program.trees) / (sample_seconds * config.program.window)
    needed = FAST_CLOCK * (plain + (_probe_words_per_sample(probed) / sample_seconds if probed else 0))
    carried = _measured_capacity(chip, measured) if measured else bus_capacity(chip, speed)
    if needed > carried:
        remedy = "record without probing, " if FAST_CLOCK * plain <= carried else ""
        raise BusTooSlowError(
            f"{config.name} needs {needed:,.0f} FIFO words/s, but this bus carries about {carried:,.0f}; "
            f"{remedy}raise the bus clock, move the board to a faster bus (FTDI SPI is the fastest) "
            "or lower the config's data rates"
        )
    drain_seconds = min(_LONGEST_PAUSE_SECONDS, drain_words(chip) / needed)
    if chip.fifo.mlc_results:
        return StreamPlan(batching, slots_per_timestamp, needed, drain_seconds, None)
    spare_share = 1 - _drain_cost(measured or speed, needed * drain_seconds) / drain_seconds
    return StreamPlan(batching, slots_per_timestamp, needed, drain_seconds, _poll_seconds(config, speed, spare_share))


def bus_capacity(chip: Chip, speed: BusSpeed) -> float:
    """The most that the bus carries, in FIFO words a second."""
    return _DRAIN_SHARE * drain_words(chip) / _drain_cost(speed, drain_words(chip))


def _measured_capacity(chip: Chip, speed: BusSpeed) -> float:
    """The same by the measured speed. The spare share covers the few timestamp reads a second."""
    share, words = _MEASURED_SHARE if chip.fifo.mlc_results else _DRAIN_SHARE, drain_words(chip)
    return share * words / (speed.seconds_to_read(2) + speed.seconds_to_read(round(words * WORD_SIZE)))


def drain_words(chip: Chip) -> float:
    """The most that a drain is planned to read."""
    return _FILL * chip.fifo.depth


def shortest_switch_seconds(speed: BusSpeed, sensors: int) -> float:
    """The shortest time between two switches of the self-test. Each sensor takes a read and a write."""
    return max(sensors * 2 * speed.seconds_to_read(1) / _SWITCH_SHARE, _HOST_JITTER_SECONDS)


def check_can_be_recorded(config: Config) -> None:
    used, running = config.program.used_sensors, {*config.settings.sensors, Sensor.EXTERNAL}
    if Sensor.EXTERNAL in used and (cause := _hub_obstacle(config)):
        raise InputError(f"reads an external sensor, but {cause}; `rig emulate` can still run it on a log", config.name)
    if not used:
        raise InputError("reads no sensor, so there is nothing to record", config.name)
    if off := [sensor for sensor in used if sensor not in running]:
        raise InputError(f"reads {off[0]} but never switches it on", config.name)
    for mode in config.chip.unknown_timing:
        if mode.is_set(config.snapshot.registers):
            raise InputError(f"uses {mode.name}, where the rig does not know the sample timing", config.name)


def _hub_obstacle(config: Config) -> str | None:
    registers, wide = config.snapshot.registers, config.program.external_offset is not None
    if not config.program.third_sensor_sensitivity:
        return "does not set its sensitivity"
    if not hub.read_hub_setup(config.chip, registers) and (wide or hub.HUB_ON.value_in(registers)):
        return "does not set the sensor hub up to read it; give 'hub' in a build spec"
    if hub.TRIGGER_ON_INT2.value_in(registers):
        return "triggers the sensor hub from INT2, so the rig does not know the sample timing"
    if hub_setup(config).count < (needed := 3 if wide else 6):
        return f"the hub's first read gives fewer than the {needed} bytes that the MLC takes"
    if batching_of(config).slot_ticks > config.sample_ticks:
        return "runs the accelerometer more slowly than the MLC"
    return None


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
