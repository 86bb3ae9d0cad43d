"""What a virtual chip's registers tell it to do."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from rig.virtual.hub import HubRead, VirtualHub
from rig.virtual.model import Bits, ChipModel
from rig_drivers.chips.model import Chip, Scale, Sensor

_GYROSCOPE_START_SECONDS = 0.07
_SWITCHES_REMEMBERED = 8
_MAGNETOMETER_SCALE = Scale(50, 0.0015)
"""In gauss."""


@dataclass(frozen=True)
class Channel:
    """A running sensor. Times are in ticks, and samples fall on the multiples of the period."""

    period: int
    scale: Scale
    scale_code: int
    self_tests: tuple[tuple[int, int], ...]
    """The latest switches of the self-test: when, and to which direction. An MLC that lags needs the past ones."""
    batch_period: int | None
    valid_from: int


@dataclass(frozen=True)
class Setup:
    """The settings in a virtual chip's registers."""

    channels: Mapping[Sensor, Channel] = field(default_factory=dict)
    low_pass: bool = False
    high_pass: bool = False
    offset_mg: tuple[float, ...] = (0, 0, 0)
    """These three shape the accelerometer's outputs, but not what the MLC gets."""
    mlc_period: int | None = None
    hub: HubRead | None = None
    injecting: bool = False
    """Whether the MLC takes its samples from the host."""
    fifo_mode: int = 0
    slots_per_timestamp: int = 0
    batch_results: bool = False
    batch_probes: bool = False
    counter_zero: int | None = None
    """When the timestamp was zero. None while it is off."""

    def counter_restarted(self, zero: int) -> "Setup":
        return self if self.counter_zero is None else replace(self, counter_zero=zero)


def read_setup(
    chip: Chip, model: ChipModel, main: bytearray, embedded: bytearray, hub: VirtualHub, previous: Setup, now: int
) -> Setup:
    channels = {sensor: _channel(chip, model, main, sensor, previous, now) for sensor in chip.sensors}
    triggers = [channel.period for sensor, channel in channels.items() if channel and sensor is not Sensor.HIGH_G]
    if read := hub.run(now, min(triggers, default=None)):
        channels[Sensor.EXTERNAL] = Channel(read.period, _MAGNETOMETER_SCALE, 0, (), read.tag and read.period, 0)
    mlc_on = embedded[0x05] & 0x10 or (model.mlc_can_run_first and embedded[0x04] & 0x80)
    mlc_rate = chip.mlc_rates.get(embedded[0x60] >> 4 & model.rate_code_mask)
    weight = (
        model.offset_sign * _bits(main, model.offset_enable) * 1000 / (64 if _bits(main, model.offset_weight) else 1024)
    )
    counter_zero = now if previous.counter_zero is None else previous.counter_zero
    return Setup(
        channels={sensor: channel for sensor, channel in channels.items() if channel},
        low_pass=bool(_bits(main, model.low_pass)),
        high_pass=bool(_bits(main, model.high_pass)),
        offset_mg=tuple(weight * ((byte ^ 0x80) - 0x80) for byte in main[0x73:0x76]),
        mlc_period=mlc_rate.ticks if mlc_on and mlc_rate and channels[Sensor.ACCELEROMETER] else None,
        hub=read,
        fifo_mode=main[0x0A] & 7,
        slots_per_timestamp=(0, 1, 8, 32)[main[0x0A] >> 6],
        batch_results=model.mlc_words_in_fifo and bool(embedded[0x44] & 0x80),
        batch_probes=model.mlc_words_in_fifo and bool(embedded[0x45] & 0x02),
        counter_zero=counter_zero if _bits(main, model.timestamp_enable) else None,
    )


def _channel(
    chip: Chip, model: ChipModel, main: bytearray, sensor: Sensor, previous: Setup, now: int
) -> Channel | None:
    fields = chip.sensors[sensor]
    rate = fields.rates.get(fields.rate.extract(main[fields.rate.address]))
    scale_code = fields.scale.extract(main[fields.scale.address])
    scale = fields.scales.get(scale_code)
    if rate is None or scale is None:
        return None
    if sensor is Sensor.HIGH_G:
        batch = rate if main[0x0B] & 0x08 else None
    else:
        batch = fields.rates.get(main[0x09] >> 4 if sensor is Sensor.GYROSCOPE else main[0x09] & 0x0F)
    before = previous.channels.get(sensor)
    if before and before.period == rate.ticks:
        valid_from = before.valid_from
    elif sensor is Sensor.GYROSCOPE:
        valid_from = now + int(_GYROSCOPE_START_SECONDS * chip.tick_hz) + 3 * rate.ticks
    else:
        valid_from = now + 2 * rate.ticks
    switch, negative = model.self_tests[sensor]
    self_test = {1: 1, negative: -1}.get(_bits(main, switch), 0)
    switches = before.self_tests if before else ()
    if self_test != (switches[-1][1] if switches else 0):
        switches = (*switches, (now, self_test))[-_SWITCHES_REMEMBERED:]
    batch_period = max(batch.ticks, rate.ticks) if batch else None
    return Channel(rate.ticks, scale, scale_code, switches, batch_period, valid_from)


def _bits(registers: bytearray, bits: Bits) -> int:
    address, mask = bits
    return (registers[address] & mask) // (mask & -mask)
