from pydantic import TypeAdapter

from rig.board.connect import open_bus
from rig.buses.registry import AnyBusSpec
from rig.virtual.clock import SimulatedClock
from rig.virtual.link import Link
from rig_drivers.chips.lsm6dsox import LSM6DSOX

ADAPTER_TYPES = ("mki109", "ftdi-i2c", "ftdi-spi", "i2c-dev")
FIFO = 0x78


class Registers:
    """Plain memory with a FIFO port, which logs what reaches it."""

    i3c_only = False

    def __init__(self):
        self.memory = bytearray(range(0x80))
        self.writes = []
        self.fifo_bytes_read = 0
        self.selections = 0

    def select(self, address):
        self.address = address
        self.selections += 1

    def read(self, count):
        return bytes(self._read_one() for _ in range(count))

    def write(self, data):
        for value in data:
            self.writes.append((self.address, value))
            self.memory[self.address] = value
            self.address += 1

    def _read_one(self):
        address = self.address
        self.address = FIFO if address == FIFO + 6 else address + 1
        if address < FIFO:
            return self.memory[address]
        assert address - FIFO == self.fifo_bytes_read % 7, "a word was read out of order"
        self.fifo_bytes_read += 1
        return (self.fifo_bytes_read - 1) % 251


def fifo_content(words):
    return bytes(position % 251 for position in range(7 * words))


def new_link(fault=None):
    return Link(Registers(), SimulatedClock(), fault, fails_at=100.0)


def break_now(link, fault):
    link.fault, link.fails_at = fault, 0.0


def bus_spec(bus_type, **keys):
    return TypeAdapter(AnyBusSpec).validate_python({"type": bus_type, **keys})


def connect(bus_type, link, trace=None, **keys):
    return open_bus(bus_spec(bus_type, **keys), LSM6DSOX, link, trace)


def replay(path, chip=LSM6DSOX):
    return open_bus(bus_spec("replay", trace=path), chip)
