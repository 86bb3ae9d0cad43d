"""The result of a comparison of classifiers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from rig.analysis.score import Score
from rig.analysis.score.events import Counts
from rig.analysis.score.metrics import ConfusionFigures
from rig.training.baselines.features import Floats
from rig.training.baselines.options import Method
from rig.training.dataset import Dataset

_BYTES_IN_A_NUMBER = 4


@dataclass(frozen=True, eq=False)
class MethodScore(ConfusionFigures):
    """One classifier's rows and size."""

    confusion: Counts
    rejected_rows: int
    numbers: int

    @classmethod
    def joined(cls, folds: Sequence[Self]) -> Self:
        """The rows of all folds, with the size of the largest model."""
        confusion = np.sum([each.confusion for each in folds], axis=0)
        return cls(confusion, sum(each.rejected_rows for each in folds), max(each.numbers for each in folds))

    @property
    def rejected(self) -> float:
        return self.rejected_rows / max(self.rows, 1)

    @property
    def size_bytes(self) -> int:
        return _BYTES_IN_A_NUMBER * int(self.numbers)


@dataclass(frozen=True, eq=False)
class RunningModel:
    """LDA with a linear SVM, on features that need only running sums and extremes. The highest score wins."""

    names: Sequence[str]
    weights: Floats
    """A row for each class: a weight for each feature, and then a constant."""
    score: MethodScore


@dataclass(frozen=True, eq=False)
class Baselines:
    """What each classifier scored, on the test logs if there are any, and else on the folds left out."""

    dataset: Dataset
    window: int
    folds: int
    methods: Mapping[Method, MethodScore]
    header: RunningModel | None
    config: Score | None
    warnings: tuple[str, ...]
