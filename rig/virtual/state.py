"""The parts of a virtual chip that its register banks share."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rig.mlc.assumptions import Assumptions
from rig.mlc.program import Program
from rig.recording.model import Recording
from rig.virtual.clock import SimulatedClock
from rig.virtual.core import Variation
from rig.virtual.faults import Fault
from rig.virtual.fifo import Fifo
from rig.virtual.hub import VirtualHub
from rig.virtual.memory import PageMemory
from rig.virtual.model import CHIP_MODELS
from rig.virtual.pins import Interrupts, read_routing
from rig.virtual.sensing import Sensing
from rig.virtual.setup import Setup, read_setup
from rig.virtual.timeline import Timeline
from rig_drivers.chips.model import Chip, Sensor

_CLOCK_ERROR = 0.03
_EMBEDDED_DEFAULTS = {0x02: 0x01, 0x5F: 0x4B, 0x60: 0x15}


class ChipState:
    """The oscillator, stored registers, sensors, memory and FIFO of one virtual chip, drawn from its seed."""

    def __init__(
        self,
        chip: Chip,
        clock: SimulatedClock,
        seed: int,
        motion: Recording | None,
        fault: Fault | None,
        traits: Assumptions,
        tamper: Callable[[Program], Program] | None,
    ) -> None:
        self.chip, self.traits, self.clock, self.model = chip, traits, clock, CHIP_MODELS[chip.family]
        random = np.random.default_rng(seed)
        error = random.uniform(-_CLOCK_ERROR, _CLOCK_ERROR)
        self.tick_hz = chip.tick_hz * (1 + error)
        self.trim = round(error / self.model.trim_step + random.uniform(-1.5, 1.5)) & 0xFF
        self.first_tick = int(random.integers(1 << 15))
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
        self.sensing = Sensing(motion, self.tick_hz, random, traits)
        self.memory = PageMemory(
            chip,
            self.model.page_reads_advance,
            weak_byte if fault is Fault.BIT_FLIP_ON_LOAD else None,
            hides_program=traits.page_readback == "zeros",
        )
        depth = traits.fifo_words(self.model.fifo_words)
        self._fifo = Fifo(replace(self.model, fifo_words=depth), second // 2 if fault is Fault.FIFO_OVERRUN else None)
        self.timeline = Timeline(self.sensing, self.memory, self._fifo, variation, tamper)
        self.main, self.embedded, self.hub = bytearray(128), bytearray(128), VirtualHub(self.model)
        self.injected_until = 0
        """When the MLC will have finished with the last injected sample."""
        self.reset(power_on=True)

    def now(self) -> int:
        """The time in whole ticks."""
        return self.first_tick + int(self.clock.now() * self.tick_hz)

    def interrupts(self) -> Interrupts:
        """The status bits and pins, brought up to now."""
        self.timeline.catch_up(self.now())
        self.timeline.results.interrupts.advance(self._exact_now())
        return self.timeline.results.interrupts

    def fifo(self, now: int) -> Fifo:
        """The FIFO, brought up to now."""
        self.timeline.catch_up(now)
        self._fifo.admit(now, self.timeline.setup.fifo_mode)
        return self._fifo

    def read_mlc_status(self) -> int:
        return self.interrupts().read_status(self._exact_now())

    def set_timestamp(self, count: int) -> None:
        self.timeline.change(self.timeline.setup.counter_restarted(self.now() - count), self.now())

    def reset(self, *, power_on: bool) -> None:
        """Reset the chip. A software reset leaves the other banks as they are."""
        kept = () if power_on else self.model.survives_reset
        # Only some parts of a family have a bit beside the gyroscope's full scale that resets to 1.
        gyroscope = self.chip.sensors[Sensor.GYROSCOPE]
        no_reserved_bit = {} if gyroscope.reserved_ones else {gyroscope.scale.address: 0}
        values = {**self.model.defaults, **no_reserved_bit, **{address: self.main[address] for address in kept}}
        self.main[:] = bytes(values.get(address, 0) for address in range(128))
        if power_on:
            self.embedded[:] = bytes(_EMBEDDED_DEFAULTS.get(address, 0) for address in range(128))
            self.hub.registers[:] = bytes(128)
        self.memory.reset(power_on=power_on)
        self.timeline.change(Setup(), self.now())
        self.apply()

    def apply(self, *, restart_mlc: bool = False) -> None:
        """Make the stored registers take effect from now on."""
        now, timeline = self.now(), self.timeline
        timeline.catch_up(now, look_ahead=False)
        self.hub.catch_up(now)
        setup = read_setup(self.chip, self.model, self.main, self.embedded, self.hub, timeline.setup, now)
        if self.traits.injection == "yes" and self.model.has_debug_mode and self.main[0x19] & 0x40:
            setup = replace(setup, injecting=not setup.hub)
        timeline.change(setup, now, restart_mlc=restart_mlc)
        routing = read_routing(self.model, self.main, self.embedded, setup, self.traits)
        timeline.results.interrupts.route(routing, self._exact_now())

    def _exact_now(self) -> float:
        return self.first_tick + self.clock.now() * self.tick_hz
