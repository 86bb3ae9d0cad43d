"""The names of the timing checks, which are JSON values and never change, and their titles."""

from enum import StrEnum


class CheckName(StrEnum):
    """The name of one timing check."""

    POLARITY = "polarity"
    PIN = "pin"
    PULSE_WIDTH = "pulse width"
    NONE_MISSED = "one for each change"
    NONE_SPURIOUS = "none without"
    LATCH_HOLDS = "latch holds"
    LATCH_CLEARS = "latch clears"
    STATUS_BITS = "status bits"
    WHILE_LATCHED = "changes while held"
    CLASSES = "classes"
    LATENCY = "latency"


TITLES = {
    CheckName.NONE_MISSED: "no missed interrupt",
    CheckName.NONE_SPURIOUS: "no spurious interrupt",
    CheckName.WHILE_LATCHED: "changes while latched",
}
"""For the checks whose name alone is not clear. Reports show both."""
