"""One rule's outcome, and the words that several rules share."""

from collections.abc import Sequence
from dataclasses import dataclass

from rig.checks.result import Verdict
from rig.checks.timing.data import TimingData
from rig.checks.timing.names import CheckName
from rig.checks.timing.spans import Span
from rig.recording.pin_events import InterruptMode

USE_GPIOD = "wire the pin to a Linux GPIO line (type: gpiod), which timestamps every edge"
MORE_CHANGES = "move the board more, use --stimulus, or record for longer"

_FEW_CHANGES = 4
"""With more changes than this, the problem is that they came too close together, not that they were too few."""


@dataclass(frozen=True)
class Check:
    """The verdict of one timing rule."""

    name: CheckName
    mode: InterruptMode | None
    verdict: Verdict | None
    """None for an observation, which has no published rule to be judged by."""
    reason: str
    faults: Sequence[Span] = ()
    excused: bool = False
    """It would have failed, but an assumption that is not settled explains what was seen."""


def first_at(data: TimingData, faults: Sequence[Span]) -> str:
    when = f"at {data.when(faults[0])}"
    return f"the first {when}" if len(faults) > 1 else when


def too_few(data: TimingData, name: CheckName, mode: InterruptMode) -> Check:
    """The inconclusive result for a rule that found nothing to apply to."""
    changes = data.changes.inside(data.modes[mode])
    crowded = not any(burst.lone for burst in data.bursts.inside(data.modes[mode]))
    if crowded and sum(change.most for change in changes) > _FEW_CHANGES:
        reason = (
            f"In {mode} mode the changes of class came too close together to be separated; "
            "use a longer window, slower motion or a faster bus."
        )
    else:
        reason = f"No change of class could be checked in {mode} mode; {MORE_CHANGES}."
    return Check(name, mode, Verdict.INCONCLUSIVE, reason)
