"""What the auto stimulus planned, as a capture keeps it."""

from dataclasses import dataclass, fields
from typing import Self

from rig.recording.model import Recording

AUTO_EVENT = "auto"


@dataclass(frozen=True)
class AutoPlan:
    """The details of the event `auto`."""

    seconds: int
    """To play every pattern once."""
    leaves: int
    """How many leaves the patterns aim at."""

    @classmethod
    def of(cls, recording: Recording) -> Self | None:
        for event in recording.events_of(AUTO_EVENT):
            values = [event.details.get(field.name) for field in fields(cls)]
            if len(numbers := [value for value in values if isinstance(value, int)]) == len(fields(cls)):
                return cls(*numbers)
        return None
