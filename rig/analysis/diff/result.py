"""All that `rig diff` found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rig.analysis.diff.configs import act_alike
from rig.analysis.diff.difference import Difference
from rig.analysis.diff.windows import LogDiff
from rig.mlc.config import Config


@dataclass(frozen=True, eq=False)
class ConfigDiff:
    """The differences between configs A and B, and their outputs on each log."""

    a: Config
    b: Config
    differences: Sequence[Difference]
    logs: Sequence[LogDiff]

    @property
    def same(self) -> bool:
        return act_alike(self.differences)

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for log in self.logs for each in (log.a, log.b) for note in each.notes))

    def to_json(self) -> dict[str, Any]:
        return {
            "same": self.same,
            **{key: {"config": each.name, "digest": each.digest} for key, each in (("a", self.a), ("b", self.b))},
            "differences": [each.to_json() for each in self.differences],
            "logs": [
                {
                    "log": log.a.recording.origin.name,
                    "windows": len(log.differ),
                    "differing": int(log.differ.sum()),
                    "disagreements": [each._asdict() for each in log.disagreements],
                }
                for log in self.logs
            ],
            "notes": self.notes,
        }
