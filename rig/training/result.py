"""The result of a training. It needs none of the optional packages."""

from collections.abc import Sequence
from dataclasses import dataclass

from rig.analysis.score import Score
from rig.mlc.config import Config
from rig.training.dataset import Dataset
from rig.training.folds import Folds
from rig.training.target import TargetChip


@dataclass(frozen=True)
class SizeScore:
    """The accuracy of a tree of one size, on the folds that chose the settings."""

    nodes: int
    accuracy: float


@dataclass(frozen=True, eq=False)
class Training:
    """A trained config with its scores."""

    config: Config
    spec: str
    """The text of the build spec that makes the config."""
    left_out: Score | None
    """Each log, scored by a config from a search that never saw its group. None if no group can be left out."""
    test: Score | None
    """The config on the test logs."""
    fit: Score
    """The config on its own training logs. This is usually higher than new logs will give."""
    warnings: tuple[str, ...]
    sizes: Sequence[SizeScore]
    numbers: Sequence[int]
    """The result of each of the dataset's classes."""
    dataset: Dataset
    folds: Folds
    target: TargetChip
    close_copies_only: bool
    """Whether the classes are so alike that the config learned only from copies that are close to the logs."""

    @property
    def accuracy(self) -> float | None:
        return self.left_out.accuracy if self.left_out else None

    @property
    def macro_f1(self) -> float | None:
        return self.left_out.macro_f1 if self.left_out else None

    @property
    def window(self) -> int:
        return self.config.program.window

    @property
    def nodes(self) -> int:
        return len(self.config.program.trees[0].nodes)
