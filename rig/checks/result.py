"""The one record of what a check found. Every report is a function of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, ClassVar, Self

from rig_drivers.errors import BenchError, ChipFaultError

EXIT_BAD_INPUT = 2


class Verdict(StrEnum):
    """The four verdicts, worst first."""

    FAIL = "fail"
    ERROR = "error"
    INCONCLUSIVE = "inconclusive"
    PASS = "pass"

    @property
    def exit_code(self) -> int:
        return {Verdict.PASS: 0, Verdict.FAIL: 1, Verdict.ERROR: 3, Verdict.INCONCLUSIVE: 4}[self]

    @classmethod
    def worst(cls, verdicts: Iterable["Verdict"]) -> "Verdict":
        """The worst verdict. With none at all there is no evidence, so it is inconclusive."""
        return min(verdicts, key=list(cls).index, default=cls.INCONCLUSIVE)


@dataclass(frozen=True)
class Result:
    """What a check found: the verdict, its reason and its figures."""

    verdict: Verdict
    reason: str
    virtual: bool
    windows: int = 0
    changes: int = 0
    mismatches: int = 0
    marginal: int = 0
    notes: tuple[str, ...] = ()
    """What else a reader should know, such as an inferred rule that the verdict depends on."""
    measurements: Mapping[str, float] = field(default_factory=dict)
    """Figures worth following from night to night."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Each check's own findings, as JSON data under keys that differ from the fields above."""

    @classmethod
    def from_error(cls, error: BenchError | ChipFaultError, *, virtual: bool) -> Self:
        verdict = Verdict.FAIL if isinstance(error, ChipFaultError) else Verdict.ERROR
        return cls(verdict, _as_sentence(str(error)), virtual)

    @property
    def passed(self) -> bool:
        return self.verdict is Verdict.PASS

    def __bool__(self) -> bool:
        """True only for a pass, so that `assert result` fails otherwise."""
        return self.passed

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict.value,
            "reason": self.reason,
            "virtual": self.virtual,
            "windows": self.windows,
            "changes": self.changes,
            "mismatches": self.mismatches,
            "marginal": self.marginal,
            "notes": list(self.notes),
            "measurements": dict(self.measurements),
            **self.details,
        }


@dataclass(frozen=True, eq=False)
class Outcome:
    """A result with what its report needs. Each kind of check extends it; a bench error is a plain one."""

    result: Result
    kind: ClassVar[str | None] = None
    """The kind of case whose check makes this outcome."""


def _as_sentence(message: str) -> str:
    """The message as a sentence. One that starts with a path or a name such as i2c-dev gets no capital."""
    capital = message[:1].upper() if message.partition(" ")[0].isalpha() else message[:1]
    return f"{capital}{message[1:].removesuffix('.')}."
