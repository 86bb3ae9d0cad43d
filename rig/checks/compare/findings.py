"""Everything that a comparison found, before its verdict is decided."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from rig.checks.compare.alignment import Alignment
from rig.checks.compare.alternatives import explaining_choice
from rig.checks.compare.causes import Cause, likely_cause
from rig.checks.compare.counts import Counts, count_windows
from rig.checks.compare.coverage import Coverage, measure_coverage
from rig.checks.compare.expectations import Expectation, check_expectations
from rig.checks.compare.explanation import Explanation, explain_mismatches
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.search import PhaseSearch
from rig.checks.compare.stages import ProbePoint, first_stage, probed_points
from rig.checks.compare.strength import Strength, measure_strength


@dataclass(frozen=True, eq=False)
class Findings:
    """Everything that a comparison found, from which its verdict is decided."""

    inputs: ComparisonInput
    alignment: Alignment
    counts: Counts
    coverage: Mapping[int, Coverage]
    strength: Strength
    explanations: list[Explanation]
    cause: Cause | None
    points: list[ProbePoint]
    first_stage: str | None
    expectations: list[Expectation]

    @classmethod
    def of(cls, inputs: ComparisonInput) -> Self:
        search = PhaseSearch()
        given, (inputs, alignment) = inputs, search.best(inputs, inputs.with_late_rows())
        choice = explaining_choice(given, search) if alignment.mismatch.any() else {}
        points = probed_points(inputs, alignment)
        return cls(
            inputs=inputs,
            alignment=alignment,
            counts=count_windows(inputs, alignment),
            coverage={tree: measure_coverage(inputs.program.trees[tree], tree, alignment) for tree in inputs.trees},
            strength=measure_strength(inputs, alignment),
            explanations=explain_mismatches(inputs, alignment),
            cause=likely_cause(inputs, alignment, choice) if alignment.mismatch.any() else None,
            points=points,
            first_stage=first_stage(inputs, alignment, points),
            expectations=check_expectations(inputs, alignment),
        )

    @property
    def windows(self) -> int:
        return int(self.counts.compared.sum())

    @property
    def mismatches(self) -> int:
        return int(self.alignment.mismatch.sum())

    @property
    def marginal(self) -> int:
        return int(self.counts.marginal.sum())

    @property
    def decided(self) -> int:
        """The compared windows that are not marginal."""
        return self.windows - self.marginal

    def to_json(self) -> dict[str, Any]:
        label = self.inputs.config.label
        return {
            "phase": self.alignment.grid.phase % self.alignment.grid.rows_per_window,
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
            **self.strength.to_json(),
            "explanations": [asdict(explanation) for explanation in self.explanations],
            "likely_cause": self.cause and self.cause.kind,
            "assumptions": dict(self.cause.assumptions) if self.cause else {},
            "first_stage": self.first_stage,
            "probes": [point.to_json() for point in self.points],
            "steps": [asdict(expectation) for expectation in self.expectations],
        }
