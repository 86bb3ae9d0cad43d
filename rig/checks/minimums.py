"""How much evidence a comparison needs before it may pass."""

from dataclasses import dataclass, fields

from rig_drivers.errors import InputError


@dataclass(frozen=True)
class Minimums:
    """The evidence that a pass needs, as shares from 0 to 1. Coverage is judged for each tree."""

    min_nodes: float = 0.0
    min_leaves: float = 0.0
    min_classes: float = 0.0
    max_marginal: float = 0.5
    min_strength: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            if not 0 <= (share := getattr(self, field.name)) <= 1:
                raise InputError(f"{field.name} is a share from 0 to 1, not {share:g}")

    def coverage(self) -> dict[str, float]:
        return {"classes": self.min_classes, "leaves": self.min_leaves, "nodes": self.min_nodes}
