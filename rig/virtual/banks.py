"""What a read or a write of each register does in a virtual chip. The addresses are not taken from the driver."""

import numpy as np

from rig.virtual.core import INJECTION_TICKS
from rig.virtual.state import ChipState
from rig_drivers.chips.model import Sensor

FIFO_PORT = range(0x78, 0x7F)
CTRL3 = 0x12

_WHO_AM_I, _STATUS_REG, _TIMESTAMP = 0x0F, 0x1E, range(0x40, 0x44)
_BOOT, _BLOCK_DATA_UPDATE, _ACTIVE_LOW, _SOFTWARE_RESET = 0x80, 0x40, 0x20, 0x01
_RESET_SECONDS = 50e-6
_OUTPUTS = {Sensor.GYROSCOPE: (0x22, 0x02), Sensor.ACCELEROMETER: (0x28, 0x01), Sensor.HIGH_G: (0x34, 0x08)}
"""Each sensor's first output register, and its bit in STATUS_REG."""
_OUTPUT_OWNERS = {first + byte: (sensor, byte) for sensor, (first, _) in _OUTPUTS.items() for byte in range(6)}

_PAGE_SEL, _EXEC_STATUS, _PAGE_ADDRESS, _PAGE_VALUE = 0x02, 0x07, 0x08, 0x09
_MLC_STATUS, _PAGE_RW, _INIT_B, _MLC_SRC = 0x15, 0x17, 0x67, range(0x70, 0x78)

_HUB_DATA, _HUB_STATUS = range(0x02, 0x14), 0x22


class MainBank:
    """The main registers: controls, timestamp, sensor outputs and the FIFO's port."""

    def __init__(self, state: ChipState) -> None:
        self.i3c_only = False
        self._state = state
        self._fifo_word = bytes(len(FIFO_PORT))
        self._outputs_read: dict[Sensor, int] = {}
        self._busy_bits, self._busy_until = 0, 0.0

    def read(self, address: int, now: int) -> int:
        state, model = self._state, self._state.model
        if address in _TIMESTAMP:
            zero = state.timeline.setup.counter_zero
            return 0 if zero is None else (now - zero) >> 8 * (address - _TIMESTAMP.start) & 0xFF
        if address in FIFO_PORT or address - model.fifo_status in (0, 1):
            return self._read_fifo(address, now)
        if address == model.mlc_status:
            return state.read_mlc_status()
        if address == model.hub_status:
            state.hub.catch_up(now)
            return state.hub.registers[_HUB_STATUS]
        if address == _STATUS_REG:
            return sum(bit for sensor, (_, bit) in _OUTPUTS.items() if self._is_new(sensor, now))
        if address in _OUTPUT_OWNERS:
            return self._read_output(*_OUTPUT_OWNERS[address], now)
        if address == CTRL3 and state.clock.now() < self._busy_until:
            return state.main[address] | self._busy_bits
        return {_WHO_AM_I: state.chip.who_am_i, model.trim_address: state.trim}.get(address, state.main[address])

    def write(self, address: int, value: int) -> None:
        if address == CTRL3 and value & (_BOOT | _SOFTWARE_RESET):
            self._restart(value)
        elif (address, value) == (_TIMESTAMP[2], 0xAA):
            self._state.set_timestamp(0)
        else:
            self._state.main[address] = value
            self._state.apply()

    def _read_fifo(self, address: int, now: int) -> int:
        state = self._state
        if address == state.model.fifo_status:
            return state.fifo(now).level & 0xFF
        if address not in FIFO_PORT:
            watermark = state.main[0x07] | (state.main[0x08] << 8) % state.model.fifo_words
            return state.fifo(now).read_flags(watermark)
        if address == FIFO_PORT.start:
            self._fifo_word = state.fifo(now).pop(1)
        return self._fifo_word[address - FIFO_PORT.start]

    def _is_new(self, sensor: Sensor, now: int) -> bool:
        channel = self._state.timeline.setup.channels.get(sensor)
        return channel is not None and now - now % channel.period > self._outputs_read.get(sensor, 0)

    def _read_output(self, sensor: Sensor, byte: int, now: int) -> int:
        state, setup = self._state, self._state.timeline.setup
        if sensor not in setup.channels or (sensor is Sensor.HIGH_G and not state.main[0x4E] & 0x80):
            return 0
        if byte % 2 == 0 or not state.main[CTRL3] & _BLOCK_DATA_UPDATE:  # A high byte belongs to the low one before it.
            self._outputs_read[sensor] = now
        ticks = np.array([self._outputs_read.get(sensor, now)])
        return state.sensing.counts(sensor, setup, ticks, state.timeline.row_period).tobytes()[byte]

    def _restart(self, control: int) -> None:
        state = self._state
        routed, left_high = state.main[0x0D] or state.main[0x5E], state.interrupts().int1_left_high
        self.i3c_only |= state.model.has_i3c_trap and bool(routed or left_high or state.main[CTRL3] & _ACTIVE_LOW)
        self._busy_bits = control & (_BOOT | _SOFTWARE_RESET)
        self._busy_until = state.clock.now() + (state.model.boot_seconds if control & _BOOT else _RESET_SECONDS)
        if control & _SOFTWARE_RESET:
            state.reset(power_on=False)


class EmbeddedBank:
    """The registers of the embedded functions: the MLC's controls and outputs, and the port to page memory."""

    def __init__(self, state: ChipState) -> None:
        self._state = state

    def read(self, address: int, now: int) -> int:
        state = self._state
        if address in _MLC_SRC:
            state.timeline.catch_up(now)
            if state.traits.latch_clear == "outputs":
                state.read_mlc_status()
            return state.timeline.results.outputs[address - _MLC_SRC.start]
        if address == _EXEC_STATUS:
            return now >= state.injected_until
        if address == _PAGE_VALUE:
            return state.memory.read(state.embedded[_PAGE_RW], state.embedded[_PAGE_SEL])
        return state.read_mlc_status() if address == _MLC_STATUS else state.embedded[address]

    def write(self, address: int, value: int) -> None:
        state = self._state
        if address == _PAGE_VALUE:
            state.memory.write(state.embedded[_PAGE_RW], state.embedded[_PAGE_SEL], value)
        elif address == _INIT_B:
            state.apply(restart_mlc=bool(value & 0x10))
        else:
            state.embedded[address] = value
            if address == _PAGE_ADDRESS:
                state.memory.offset = value
            elif address != _PAGE_SEL:
                state.apply()


class HubBank:
    """The sensor hub's registers. In debug mode, the host writes samples for the MLC to its data registers."""

    def __init__(self, state: ChipState) -> None:
        self._state = state

    def read(self, address: int, now: int) -> int:
        state, setup, byte = self._state, self._state.timeline.setup, address - _HUB_DATA.start
        state.hub.catch_up(now)
        if address in _HUB_DATA[:6] and setup.hub and setup.hub.holds_output(byte):
            return int(state.sensing.hub_bytes(setup, np.array([now]), state.timeline.row_period)[0, byte])
        return state.hub.registers[address]

    def write(self, address: int, value: int) -> None:
        state, now = self._state, self._state.now()
        state.hub.catch_up(now)
        state.hub.write(address, value)
        if address > _HUB_DATA[-1]:
            state.apply()
        elif address == _HUB_DATA[-1] and state.timeline.setup.injecting and now >= state.injected_until:
            data = state.hub.registers[_HUB_DATA.start :]
            steps = [int.from_bytes(data[at : at + 3], "little", signed=True) for at in (0, 3, 6)]
            state.timeline.inject(np.array(steps) * 0.061, now)
            state.injected_until = now + INJECTION_TICKS
