"""FIFO words put together by hand, with no help from the virtual chip."""

import struct

ACC, GYRO, HIGH_G, TIMESTAMP = 0x02, 0x01, 0x1D, 0x04


def word(tag, slot, data=b"", parity=True):
    head = tag << 3 | slot % 4 << 1
    return bytes([head | (head.bit_count() % 2 if parity else 0)]) + data.ljust(6, b"\0")


def sample(tag, slot, *xyz):
    return word(tag, slot, struct.pack("<3h", *xyz))


def stamp(slot, ticks):
    return word(TIMESTAMP, slot, struct.pack("<I", ticks % 2**32))


def result(slot, ticks, value, tree=0):
    return word(0x1A, slot, struct.pack("<BBI", value, tree, ticks % 2**32))


def slots(numbers, period=1536, start=1000, every=8):
    """For each slot, its words: an accelerometer sample whose X is the slot's number, and sometimes a timestamp."""
    return [
        (stamp(slot, start + slot * period) if slot % every == 0 else b"") + sample(ACC, slot, slot, -slot, 7)
        for slot in numbers
    ]
