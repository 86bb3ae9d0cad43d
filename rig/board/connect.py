"""Opens the bus that a board's `bus` section describes: real, over a virtual adapter, or replayed."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rig.bench.board_spec import BoardSpec
from rig.buses.spec import BusSpec, DirectSpec, FtdiI2cSpec, FtdiSpiSpec, I2cDevSpec, Mki109Spec, ReplaySpec
from rig.virtual.adapters.i2c_controller import I2cController
from rig.virtual.adapters.i2cdev import virtual_i2c_device
from rig.virtual.adapters.mki109 import VirtualMki109
from rig.virtual.adapters.mki109_firmware import Firmware
from rig.virtual.adapters.wires import I2cWires, SpiWires
from rig.virtual.direct import DirectBus
from rig.virtual.link import Link
from rig_drivers.bus.adapter import TIMEOUT_SECONDS, AdapterBus
from rig_drivers.bus.ftdi import FtdiI2cBus, FtdiSpiBus
from rig_drivers.bus.i2cdev import I2cDevBus
from rig_drivers.bus.mki109 import ADAPTER_IDS, Mki109Bus
from rig_drivers.bus.protocol import Bus
from rig_drivers.bus.trace.format import TraceHeader, read_trace
from rig_drivers.bus.trace.record import recording
from rig_drivers.bus.trace.replay import TraceReplay
from rig_drivers.chips.model import Chip
from rig_drivers.clock import Clock, SystemClock
from rig_drivers.errors import InputError

# A virtual chip may compile the emulator in the middle of a transfer. A virtual hang is timed on the simulated clock.
_VIRTUAL_TIMEOUT_SECONDS = 300.0

_AdapterSpec = Mki109Spec | FtdiI2cSpec | FtdiSpiSpec | I2cDevSpec


@dataclass(frozen=True)
class Connection:
    bus: Bus
    clock: Clock
    """The only clock that may steer traffic on `bus`, since a trace records and replays its readings."""
    virtual: bool
    replayed: bool = False
    link: Link | None = None
    """The far end of a virtual board's bus, where its pins are."""
    untraced: "Connection | None" = None
    """What lies under the recorder, if there is one."""


@dataclass(frozen=True)
class _Socket:
    """Where a driver finds its adapter."""

    device: Any
    clock: Clock
    timeout: float


def is_virtual(board: BoardSpec) -> bool:
    """What `Connection.virtual` will be."""
    if isinstance(board.bus, ReplaySpec):
        return read_trace(board.bus.trace).header.virtual
    return board.simulation is not None


@contextmanager
def open_bus(spec: BusSpec, chip: Chip, link: Link | None = None, trace: Path | None = None) -> Iterator[Connection]:
    """With a link the board is virtual, and the port, URL or device in `spec` is not looked at."""
    with ExitStack() as stack:
        connection = stack.enter_context(
            _replay(spec, chip) if isinstance(spec, ReplaySpec) else _connect(spec, chip, link)
        )
        if trace is not None:
            header = TraceHeader(chip.name, connection.virtual, spec.type, connection.bus.speed)
            recorder = stack.enter_context(recording(connection.bus, connection.clock, header, trace))
            connection = replace(connection, bus=recorder, clock=recorder, untraced=connection)
        yield connection


@contextmanager
def _replay(spec: ReplaySpec, chip: Chip) -> Iterator[Connection]:
    trace = read_trace(spec.trace)
    if trace.header.chip != chip.name:
        raise InputError(f"was recorded from {trace.header.chip}, but the board is {chip.name}", spec.trace)
    with closing(TraceReplay(trace)) as replay:
        yield Connection(replay, replay, trace.header.virtual, replayed=True)
        replay.check_used_up()


@contextmanager
def _connect(spec: DirectSpec | _AdapterSpec, chip: Chip, link: Link | None) -> Iterator[Connection]:
    with ExitStack() as stack:
        if not isinstance(spec, DirectSpec):
            bus: Bus = _open_real(spec, chip) if link is None else _open_virtual(spec, chip, link, stack)
        elif link is not None:
            bus = DirectBus(link)
        else:
            raise InputError("a direct bus leads to a virtual chip only")
        stack.callback(bus.close)
        yield Connection(bus, SystemClock() if link is None else link.clock, virtual=link is not None, link=link)


def _open_real(spec: _AdapterSpec, chip: Chip) -> Bus:
    if spec.location is None:
        raise InputError(f"a real board's bus needs '{spec.missing_key}'")
    return _open_driver(spec, chip, _Socket(spec.location, SystemClock(), TIMEOUT_SECONDS))


def _open_virtual(spec: _AdapterSpec, chip: Chip, link: Link, stack: ExitStack) -> Bus:
    bus = _open_driver(spec, chip, _virtual_socket(spec, chip, link, stack))
    bus.name = f"virtual {spec.type}"  # not its temporary path, which would make each run's error a new one
    return bus


def _virtual_socket(spec: _AdapterSpec, chip: Chip, link: Link, stack: ExitStack) -> _Socket:
    if isinstance(spec, Mki109Spec):
        board = stack.enter_context(VirtualMki109(Firmware(link, spec.adapter or ADAPTER_IDS[chip.name])))
        return _Socket(board.port, board, _VIRTUAL_TIMEOUT_SECONDS)
    if isinstance(spec, I2cDevSpec):
        device = stack.enter_context(virtual_i2c_device(I2cController(link, spec.address, spec.frequency)))
        return _Socket(device, link.clock, _VIRTUAL_TIMEOUT_SECONDS)
    from rig.virtual.adapters.ft232h import VirtualFt232h  # loads pyusb

    wires = I2cWires(link.target, spec.address) if isinstance(spec, FtdiI2cSpec) else SpiWires(link.target, spec.cs)
    return _Socket(VirtualFt232h(link, wires, link.input_levels).device(), link.clock, _VIRTUAL_TIMEOUT_SECONDS)


def _open_driver(spec: _AdapterSpec, chip: Chip, socket: _Socket) -> AdapterBus:
    match spec:
        case Mki109Spec():
            adapter = spec.adapter or ADAPTER_IDS[chip.name]
            return Mki109Bus(socket.device, adapter, socket.clock, spec.startup, spec.write_delay, socket.timeout)
        case FtdiI2cSpec():
            return FtdiI2cBus(socket.device, spec.address, spec.frequency, socket.timeout)
        case FtdiSpiSpec():
            return FtdiSpiBus(socket.device, spec.cs, spec.frequency, spec.mode, socket.timeout)
        case I2cDevSpec():
            return I2cDevBus(socket.device, spec.address, spec.frequency, socket.timeout)
