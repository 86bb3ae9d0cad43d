"""What a virtual chip's sensors measure: a pure function of time, so any stretch can be computed twice."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rig.mlc.assumptions import DEFAULTS, HIGH_G_256_CODE, Assumptions
from rig.recording.model import Recording
from rig.virtual.hub import OUTPUTS
from rig.virtual.setup import Channel, Setup
from rig_drivers.chips.model import Sensor
from rig_drivers.fifo.words import Numbers

Values = NDArray[np.float64]

_AT_REST = {Sensor.ACCELEROMETER: (0.0, 0.0, 1000.0), Sensor.GYROSCOPE: (0.0, 0.0, 0.0)}
_NOISE_RMS = {Sensor.ACCELEROMETER: 0.5, Sensor.GYROSCOPE: 0.04, Sensor.HIGH_G: 15.0}
_FIELD_GAUSS, _FIELD_NOISE_RMS = (0.2, 0.0, -0.4), 0.003
_NOISE_SAMPLES = 8191
_START_UP_NOISE = 400
"""How many times noisier a sensor is until it has settled."""
_SELF_TEST = {Sensor.ACCELEROMETER: (300, 600), Sensor.GYROSCOPE: (0.12, 0.25), Sensor.HIGH_G: (3000, 6000)}
"""In mg, but the gyroscope's as a share of its full scale."""


class Sensing:
    """The motion, noise and self-test deflection of a virtual chip's sensors."""

    def __init__(
        self, motion: Recording | None, tick_hz: float, random: np.random.Generator, traits: Assumptions
    ) -> None:
        self._traits = traits
        self._noise = {sensor: random.normal(0, rms, (_NOISE_SAMPLES, 3)) for sensor, rms in _NOISE_RMS.items()}
        self._deflection = {sensor: random.uniform(*limits, 3) for sensor, limits in _SELF_TEST.items()}
        self._motion = {sensor: np.array([rest]) for sensor, rest in _AT_REST.items()}
        self._noise[Sensor.EXTERNAL] = random.normal(0, _FIELD_NOISE_RMS, (_NOISE_SAMPLES, 3))
        self._motion[Sensor.EXTERNAL] = np.array([_FIELD_GAUSS])
        self._in_lsb: set[Sensor] = set()
        if motion and motion.rows:
            self._motion |= {sensor: samples.values[: motion.rows] for sensor, samples in motion.samples.items()}
            self._in_lsb = {sensor for sensor, samples in motion.samples.items() if samples.in_lsb}
        low_g = self._motion[Sensor.ACCELEROMETER]
        at_rest = np.array([_AT_REST[Sensor.ACCELEROMETER]])
        self._motion.setdefault(Sensor.HIGH_G, at_rest if Sensor.ACCELEROMETER in self._in_lsb else low_g)
        self._ticks_per_row = tick_hz / motion.rate_hz if motion and motion.rate_hz else None

    def for_mlc(self, sensor: Sensor, channel: Channel, ticks: Numbers, row_period: int) -> Values:
        """What the MLC takes at each time."""
        if self._traits.self_test == "unseen":
            channel = replace(channel, self_tests=())
        values = self._unclipped(sensor, channel, ticks - self._traits.lag(sensor) * row_period, row_period)
        return values if self._traits.clipping == "none" else _clipped(values, channel)

    def _fine(self, sensor: Sensor, channel: Channel, ticks: Numbers, row_period: int) -> Values:
        """The latest sample at each time, before the registers round it. A motion with no rate has `row_period`."""
        return _clipped(self._unclipped(sensor, channel, ticks, row_period), channel)

    def _unclipped(self, sensor: Sensor, channel: Channel, ticks: Numbers, row_period: int) -> Values:
        numbers = ticks // channel.period
        taken = numbers * channel.period
        noise = self._noise[sensor][numbers % _NOISE_SAMPLES]
        noise[taken < channel.valid_from] *= _START_UP_NOISE
        unit = channel.scale.sensitivity if sensor in self._in_lsb else 1
        values = self._moved(sensor, taken, row_period) * unit + noise
        if channel.self_tests:
            size = channel.scale.full_scale if sensor is Sensor.GYROSCOPE else 1
            values += self._self_test_at(sensor, channel, taken)[:, None] * size * self._deflection[sensor]
        if sensor is Sensor.HIGH_G and channel.scale_code == HIGH_G_256_CODE and sensor not in self._in_lsb:
            values *= DEFAULTS.high_g_scale / self._traits.high_g_scale
        return values

    def _self_test_at(self, sensor: Sensor, channel: Channel, ticks: Numbers) -> Numbers:
        """The self-test's direction at each time.

        An MLC that leads the FIFO has already taken the next samples, so a switch acts only after those.
        """
        times, directions = zip(*channel.self_tests, strict=True)
        lead = max(-self._traits.lag(sensor), 0) * channel.period
        return np.array([0, *directions])[np.searchsorted(times, ticks - lead)]

    def counts(self, sensor: Sensor, setup: Setup, ticks: Numbers, row_period: int) -> NDArray[np.int16]:
        """The samples as the output registers and the FIFO show them.

        The two filters are crude: they only have to differ.
        """
        channel = setup.channels[sensor]
        values = self._fine(sensor, channel, ticks, row_period)
        if sensor is Sensor.ACCELEROMETER:
            if setup.low_pass or setup.high_pass:
                before = self._fine(sensor, channel, ticks - channel.period, row_period)
                values = (values - before if setup.high_pass else values + before) / 2
            values += setup.offset_mg
        return np.clip(np.rint(values / channel.scale.sensitivity), -32768, 32767).astype("<i2")

    def hub_bytes(self, setup: Setup, ticks: Numbers, row_period: int) -> NDArray[np.uint8]:
        """The hub's first six data registers at each time."""
        data = np.zeros((len(ticks), 6), np.uint8)
        if setup.hub and setup.hub.measuring:
            outputs = self.counts(Sensor.EXTERNAL, setup, ticks, row_period).view(np.uint8)
            for index, register in enumerate(setup.hub.registers[:6]):
                if setup.hub.holds_output(index):
                    data[:, index] = outputs[:, register - OUTPUTS.start]
        return data

    def _moved(self, sensor: Sensor, ticks: Numbers, row_period: int) -> Values:
        rows = (ticks // (self._ticks_per_row or row_period)).astype(np.int64)
        return np.asarray(self._motion[sensor][rows % len(self._motion[sensor])], np.float64)


def _clipped(values: Values, channel: Channel) -> Values:
    return np.clip(values, -channel.scale.largest, channel.scale.largest - channel.scale.sensitivity)


def sample_ticks(after: int, until: int, period: int, phase: int = 0) -> Numbers:
    return np.arange(after + 1 + (phase - after - 1) % period, until + 1, period, dtype=np.int64)
