"""A virtual chip, as its registers show it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from rig.mlc.assumptions import DEFAULTS, Assumptions
from rig.mlc.program import Program
from rig.recording.model import Recording
from rig.virtual.clock import SimulatedClock
from rig.virtual.core import INJECTION_TICKS, Variation
from rig.virtual.faults import Fault
from rig.virtual.fifo import Fifo
from rig.virtual.hub import VirtualHub
from rig.virtual.memory import PageMemory
from rig.virtual.model import CHIP_MODELS
from rig.virtual.pins import Interrupts, read_routing
from rig.virtual.results import OutputChange
from rig.virtual.sensing import Sensing
from rig.virtual.setup import Setup, read_setup
from rig.virtual.timeline import Timeline
from rig_drivers.chips.model import Chip, Sensor

_CLOCK_ERROR = 0.03
_RESET_SECONDS = 50e-6
_FIFO_PORT = range(0x78, 0x7F)
_OUTPUTS = {Sensor.GYROSCOPE: (0x22, 0x02), Sensor.ACCELEROMETER: (0x28, 0x01), Sensor.HIGH_G: (0x34, 0x08)}
"""Each sensor's first output register, and its bit in STATUS_REG."""
_OUTPUT_OWNERS = {first + byte: (sensor, byte) for sensor, (first, _) in _OUTPUTS.items() for byte in range(6)}


class VirtualChip:
    """A simulated chip, at the level of its registers.

    Runs whatever its page memory decodes to. The seed sets its noise, clock error and phases.

    `traits` are the ways in which it differs from the rig's default assumptions, and is healthy all the same.
    `tamper` alters the program that it runs, but not the memory: a way to seed faults beyond those in `Fault`.
    """

    def __init__(
        self,
        chip: Chip,
        clock: SimulatedClock,
        seed: int = 0,
        motion: Recording | None = None,
        fault: Fault | None = None,
        *,
        traits: Assumptions = DEFAULTS,
        tamper: Callable[[Program], Program] | None = None,
    ) -> None:
        self.chip, self.traits, self._clock, self._model = chip, traits, clock, CHIP_MODELS[chip.family]
        random = np.random.default_rng(seed)
        error = random.uniform(-_CLOCK_ERROR, _CLOCK_ERROR)
        self.tick_hz = chip.tick_hz * (1 + error)
        self.i3c_only = False
        """Set by a reset while INT1 may be high. A real chip would then not answer on I2C."""
        self._trim = round(error / self._model.trim_step + random.uniform(-1.5, 1.5)) & 0xFF
        self._first_tick = int(random.integers(1 << 15))
        weak_byte, second = int(random.integers(8)), int(self.tick_hz)
        variation = Variation(
            decimation_phase=random.random(),
            window_phase=random.random(),
            latency_phase=random.random(),
            traits=traits,
            fault=fault,
            ticks_until_stuck=int(random.uniform(2, 3) * second),
            preview_ticks=10 * second,
        )
        self._sensing = Sensing(motion, self.tick_hz, random, traits)
        self._memory = PageMemory(
            chip,
            self._model.page_reads_advance,
            weak_byte if fault is Fault.BIT_FLIP_ON_LOAD else None,
            hides_program=traits.page_readback == "zeros",
        )
        depth = traits.fifo_depth if traits.fifo_depth != DEFAULTS.fifo_depth else self._model.fifo_words
        self._fifo = Fifo(replace(self._model, fifo_words=depth), second // 2 if fault is Fault.FIFO_OVERRUN else None)
        self._timeline = Timeline(self._sensing, self._memory, self._fifo, variation, tamper)
        self._main, self._embedded, self.hub = bytearray(128), bytearray(128), VirtualHub(self._model)
        self._injected_until = 0
        self._access = self._address = 0
        self._fifo_word = bytes(7)
        self._outputs_read: dict[Sensor, int] = {}
        self._busy = (0, 0.0)
        self._reset(power_on=True)

    @property
    def changes(self) -> Sequence[OutputChange]:
        """The latest changes of the MLC's outputs, up to now."""
        self._timeline.catch_up(self._now())
        return self._timeline.results.history

    def seconds_at(self, ticks: float) -> float:
        return (ticks - self._first_tick) / self.tick_hz

    def pin_level(self, pin: int) -> bool:
        """Whether INT1 (0) or INT2 (1) is high."""
        return self._interrupts().levels[pin]

    def take_edges(self, pin: int) -> list[tuple[float, bool]]:
        """The clock time and new level of each edge since the last call."""
        edges = self._interrupts().edges[pin]
        return [(self.seconds_at(ticks), high) for ticks, high in (edges.popleft() for _ in range(len(edges)))]

    def set_timestamp(self, count: int) -> None:
        """Move the running counter, as only hours of waiting would on a real chip."""
        self._timeline.change(self._timeline.setup.counter_restarted(self._now() - count), self._now())

    def select(self, address: int) -> None:
        self._address = address & 0x7F

    def read(self, count: int) -> bytes:
        now, data = self._now(), bytearray()
        while len(data) < count:
            whole_words = (count - len(data)) // 7
            if self._address == _FIFO_PORT.start and whole_words and self._increments and not self._access & 0xC0:
                data += self._current_fifo(now).pop(whole_words)
            else:
                data.append(self._read(self._address, now))
                self._advance()
        return bytes(data)

    def write(self, data: bytes) -> None:
        for value in data:
            self._write(self._address, value)
            self._advance()

    def _now(self) -> int:
        return self._first_tick + int(self._clock.now() * self.tick_hz)

    def _exact_now(self) -> float:
        return self._first_tick + self._clock.now() * self.tick_hz

    def _interrupts(self) -> Interrupts:
        self._timeline.catch_up(self._now())
        self._timeline.results.interrupts.advance(self._exact_now())
        return self._timeline.results.interrupts

    @property
    def _increments(self) -> int:
        return self._main[0x12] & 0x04

    def _advance(self) -> None:
        if self._increments:
            self._address = _FIFO_PORT.start if self._address == _FIFO_PORT[-1] else (self._address + 1) & 0x7F

    def _read(self, address: int, now: int) -> int:
        if address == 0x01:
            return self._access
        if self._access & 0x80:
            return self._read_embedded(address, now)
        if self._access & 0x40 or address == self._model.hub_status:
            self.hub.catch_up(now)
            return self.hub.registers[address if self._access & 0x40 else 0x22]
        return self._read_main(address, now)

    def _read_main(self, address: int, now: int) -> int:
        model = self._model
        if 0x40 <= address <= 0x43:
            zero = self._timeline.setup.counter_zero
            return 0 if zero is None else (now - zero) >> 8 * (address - 0x40) & 0xFF
        if address in _FIFO_PORT or address - model.fifo_status in (0, 1):
            return self._read_fifo(address, now)
        if address == model.mlc_status:
            return self._read_mlc_status()
        if address == 0x1E:
            return sum(bit for sensor, (_, bit) in _OUTPUTS.items() if self._is_new(sensor, now))
        if address in _OUTPUT_OWNERS:
            return self._read_output(*_OUTPUT_OWNERS[address], now)
        if address == 0x12 and self._clock.now() < self._busy[1]:
            return self._main[address] | self._busy[0]
        return {0x0F: self.chip.who_am_i, model.trim_address: self._trim}.get(address, self._main[address])

    def _read_embedded(self, address: int, now: int) -> int:
        if 0x70 <= address <= 0x77:
            self._timeline.catch_up(now)
            if self.traits.latch_clear == "outputs":
                self._read_mlc_status()
            return self._timeline.results.outputs[address - 0x70]
        if address == 0x07:
            return now >= self._injected_until
        if address == 0x09:
            return self._memory.read(self._embedded[0x17], self._embedded[0x02])
        return self._read_mlc_status() if address == 0x15 else self._embedded[address]

    def _current_fifo(self, now: int) -> Fifo:
        self._timeline.catch_up(now)
        self._fifo.admit(now, self._timeline.setup.fifo_mode)
        return self._fifo

    def _read_fifo(self, address: int, now: int) -> int:
        if address == self._model.fifo_status:
            return self._current_fifo(now).level & 0xFF
        if address not in _FIFO_PORT:
            watermark = self._main[0x07] | (self._main[0x08] << 8) % self._model.fifo_words
            return self._current_fifo(now).read_flags(watermark)
        if address == _FIFO_PORT.start:
            self._fifo_word = self._current_fifo(now).pop(1)
        return self._fifo_word[address - _FIFO_PORT.start]

    def _read_mlc_status(self) -> int:
        return self._interrupts().read_status(self._exact_now())

    def _is_new(self, sensor: Sensor, now: int) -> bool:
        channel = self._timeline.setup.channels.get(sensor)
        return channel is not None and now - now % channel.period > self._outputs_read.get(sensor, 0)

    def _read_output(self, sensor: Sensor, byte: int, now: int) -> int:
        setup = self._timeline.setup
        if sensor not in setup.channels or (sensor is Sensor.HIGH_G and not self._main[0x4E] & 0x80):
            return 0
        if byte % 2 == 0 or not self._main[0x12] & 0x40:  # BDU holds a high byte to the low one read before it.
            self._outputs_read[sensor] = now
        ticks = np.array([self._outputs_read.get(sensor, now)])
        return self._sensing.counts(sensor, setup, ticks, self._timeline.row_period).tobytes()[byte]

    def _write(self, address: int, value: int) -> None:
        if address == 0x01:
            self._access = value
            if self._model.has_power_on_reset and value & 0x04:
                self._reset(power_on=True)
        elif self._access & 0x80:
            self._write_embedded(address, value)
        elif self._access & 0x40:
            self._write_hub(address, value)
        elif address == 0x12 and value & 0x81:
            self._restart(value)
        elif (address, value) == (0x42, 0xAA):
            self.set_timestamp(0)
        else:
            self._main[address] = value
            self._apply()

    def _write_hub(self, address: int, value: int) -> None:
        now, setup = self._now(), self._timeline.setup
        self.hub.catch_up(now)
        self.hub.write(address, value)
        if address > 0x13:
            self._apply()
        elif address == 0x13 and setup.injecting and now >= self._injected_until:
            data = self.hub.registers[0x02:0x0B]
            steps = [int.from_bytes(data[at : at + 3], "little", signed=True) for at in (0, 3, 6)]
            self._timeline.inject(np.array(steps) * 0.061, now)
            self._injected_until = now + INJECTION_TICKS

    def _write_embedded(self, address: int, value: int) -> None:
        if address == 0x09:
            self._memory.write(self._embedded[0x17], self._embedded[0x02], value)
        elif address == 0x67:
            self._apply(restart_mlc=bool(value & 0x10))
        else:
            self._embedded[address] = value
            if address == 0x08:
                self._memory.offset = value
            elif address != 0x02:
                self._apply()

    def _restart(self, control: int) -> None:
        routed, left_high = self._main[0x0D] or self._main[0x5E], self._interrupts().int1_left_high
        self.i3c_only |= self._model.has_i3c_trap and bool(routed or left_high or self._main[0x12] & 0x20)
        self._busy = (
            control & 0x81,
            self._clock.now() + (self._model.boot_seconds if control & 0x80 else _RESET_SECONDS),
        )
        if control & 0x01:
            self._reset(power_on=False)

    def _reset(self, *, power_on: bool) -> None:
        """Reset the chip. A software reset leaves the other banks as they are."""
        kept = () if power_on else self._model.survives_reset
        # Only some parts of a family have a bit beside the gyroscope's full scale that resets to 1.
        gyroscope = self.chip.sensors[Sensor.GYROSCOPE]
        no_reserved_bit = {} if gyroscope.reserved_ones else {gyroscope.scale.address: 0}
        values = {**self._model.defaults, **no_reserved_bit, **{address: self._main[address] for address in kept}}
        self._main[:] = bytes(values.get(address, 0) for address in range(128))
        if power_on:
            self._embedded[:] = self.hub.registers[:] = bytes(128)
            self._embedded[0x02], self._embedded[0x5F], self._embedded[0x60], self._access = 0x01, 0x4B, 0x15, 0
        self._memory.reset(power_on=power_on)
        self._timeline.change(Setup(), self._now())
        self._apply()

    def _apply(self, *, restart_mlc: bool = False) -> None:
        now, timeline = self._now(), self._timeline
        timeline.catch_up(now, look_ahead=False)
        self.hub.catch_up(now)
        setup = read_setup(self.chip, self._model, self._main, self._embedded, self.hub, timeline.setup, now)
        if self.traits.injection == "yes" and self._model.has_debug_mode and self._main[0x19] & 0x40:
            setup = replace(setup, injecting=not setup.hub)
        timeline.change(setup, now, restart_mlc=restart_mlc)
        routing = read_routing(self._model, self._main, self._embedded, setup, self.traits)
        timeline.results.interrupts.route(routing, self._exact_now())
