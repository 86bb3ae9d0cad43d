"""The faults that a virtual board can be given."""

from enum import StrEnum


class Fault(StrEnum):
    """The ways in which a virtual board can misbehave."""

    STUCK_MLC = "stuck_mlc"
    WRONG_THRESHOLD = "wrong_threshold"
    LATE_RESULT = "late_result"
    BIT_FLIP_ON_LOAD = "bit_flip_on_load"
    FIFO_OVERRUN = "fifo_overrun"
    UNPLUG = "unplug"
    HANG = "hang"
    LATCH_STUCK = "latch_stuck"
    SHORT_PULSE = "short_pulse"
    MISSED_INTERRUPT = "missed_interrupt"
