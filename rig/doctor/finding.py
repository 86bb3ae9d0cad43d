"""What one of the doctor's checks reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rig.checks.result import Verdict


@dataclass(frozen=True)
class DoctorFinding:
    """The result of one of the doctor's checks."""

    verdict: Verdict | None
    """None for an observation, which has no published limit to be judged by."""
    reason: str
    measurements: Mapping[str, float] = field(default_factory=dict)
