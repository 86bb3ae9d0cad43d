"""What the recent results of one case on one board show. Each function takes judged entries, newest first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from statistics import median

from rig.checks.result import Verdict
from rig.history.past import Entry

FLAKY_RESULTS = 10
FLAKY_FLIPS = 3
DRIFT_RECENT = 3
DRIFT_MIN_BASELINE = 3
DRIFT_NOISE_FACTOR = 4


@dataclass(frozen=True)
class Measure:
    """A measurement that is compared from run to run."""

    key: str
    label: str
    show: Callable[[float], str]
    min_change: float
    """The smallest change worth reporting."""
    min_relative_change: float = 0.0
    """The same, as a share of the earlier value."""
    depends_on_config: bool = True


MEASURES = (
    Measure("clock_error", "clock error", lambda value: f"{value * 100:+.2f} %", 0.001, depends_on_config=False),
    Measure("latency_median_s", "latency", lambda value: f"{value * 1000:.3f} ms", 50e-6, min_relative_change=0.2),
    Measure("marginal_share", "marginal windows", lambda value: f"{value * 100:.1f} %", 0.05),
    Measure("accuracy", "accuracy", lambda value: f"{value * 100:.1f} %", 0.01),
    Measure("macro_f1", "mean F1", lambda value: f"{value * 100:.1f} %", 0.01),
    Measure(
        "detection_latency_s", "worst detection latency", lambda value: f"{value:.2f} s", 0.05, min_relative_change=0.2
    ),
)


@dataclass(frozen=True)
class Drift:
    """A lasting change in a measurement."""

    measure: Measure
    earlier: float
    recent: float

    def __str__(self) -> str:
        return f"{self.measure.label} went from {self.measure.show(self.earlier)} to {self.measure.show(self.recent)}"


def fixed_from(entries: Sequence[Entry]) -> Entry | None:
    """The result before the latest, if the latest is the first to pass again."""
    return entries[1] if len(entries) > 1 and _passed(entries[0]) and not _passed(entries[1]) else None


def flakiness(entries: Sequence[Entry]) -> str | None:
    """Why the results cannot be relied on, if so. Changes that came with a new config do not count."""
    recent = _same_config(entries[:FLAKY_RESULTS])
    flips = sum(_passed(later) != _passed(earlier) for later, earlier in pairwise(recent))
    retried = sum(_passed(entry) and entry.attempts > 1 for entry in recent)
    if flips >= FLAKY_FLIPS:
        return f"flipped {flips} times in its last {len(recent)} runs, with the same config"
    if retried:
        return f"needed a retry to pass in {retried} of its last {len(recent)} runs"
    return None


def drifts(entries: Sequence[Entry]) -> list[Drift]:
    """The measurements that have drifted. Medians are compared, so one unusual run is not a drift."""
    found, same_config = [], _same_config(entries)
    for measure in MEASURES:
        comparable = same_config if measure.depends_on_config else entries
        values = [entry.measurements[measure.key] for entry in comparable if measure.key in entry.measurements]
        recent, earlier = values[:DRIFT_RECENT], values[DRIFT_RECENT:]
        if len(earlier) < DRIFT_MIN_BASELINE:
            continue
        # From run to run, since a steady drift would widen the spread about the median and hide itself.
        noise = median(abs(one - other) for one, other in pairwise(earlier))
        drift = Drift(measure, median(earlier), median(recent))
        threshold = max(
            measure.min_change, measure.min_relative_change * abs(drift.earlier), DRIFT_NOISE_FACTOR * noise
        )
        if abs(drift.recent - drift.earlier) > threshold:
            found.append(drift)
    return found


def _passed(entry: Entry) -> bool:
    return entry.verdict is Verdict.PASS


def _same_config(entries: Sequence[Entry]) -> list[Entry]:
    return list(takewhile(lambda entry: entry.config_digest == entries[0].config_digest, entries))
