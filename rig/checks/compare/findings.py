"""Everything that a comparison found, before it is weighed into a verdict."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from rig.checks.compare.alignment import Trial
from rig.checks.compare.causes import Cause, likely_cause
from rig.checks.compare.counts import Counts, count_windows
from rig.checks.compare.coverage import Coverage, measure_coverage
from rig.checks.compare.expectations import Expectation, check_expectations
from rig.checks.compare.explanation import Explanation, explain_mismatches
from rig.checks.compare.inputs import Subject
from rig.checks.compare.search import best_trial
from rig.checks.compare.stages import Point, first_stage, probed_points


@dataclass(frozen=True, eq=False)
class Findings:
    subject: Subject
    trial: Trial
    counts: Counts
    coverage: Mapping[int, Coverage]
    explanations: list[Explanation]
    cause: Cause | None
    points: list[Point]
    first_stage: str | None
    expectations: list[Expectation]

    @classmethod
    def of(cls, subject: Subject) -> Self:
        trial = best_trial(subject)
        points = probed_points(subject, trial)
        return cls(
            subject=subject,
            trial=trial,
            counts=count_windows(subject, trial),
            coverage={tree: measure_coverage(subject.program.trees[tree], tree, trial) for tree in subject.trees},
            explanations=explain_mismatches(subject, trial),
            cause=likely_cause(subject, trial) if trial.mismatch.any() else None,
            points=points,
            first_stage=first_stage(subject, trial, points),
            expectations=check_expectations(subject, trial),
        )

    @property
    def windows(self) -> int:
        return int(self.counts.compared.sum())

    @property
    def mismatches(self) -> int:
        return int(self.trial.mismatch.sum())

    @property
    def marginal(self) -> int:
        return int(self.counts.marginal.sum())

    def to_json(self) -> dict[str, Any]:
        label = self.subject.config.label
        return {
            "phase": self.trial.grid.phase % self.trial.grid.rows_per_window,
            "settling": self.counts.settling,
            "unobserved": self.counts.unobserved,
            "coverage": [
                {
                    "tree": tree + 1,
                    **coverage.to_json(),
                    "classes_missing": [label(tree, result) for result in coverage.classes_missing],
                }
                for tree, coverage in self.coverage.items()
            ],
            "explanations": [asdict(explanation) for explanation in self.explanations],
            "likely_cause": self.cause and self.cause.kind,
            "first_stage": self.first_stage,
            "probes": [point.to_json() for point in self.points],
            "steps": [asdict(expectation) for expectation in self.expectations],
        }
