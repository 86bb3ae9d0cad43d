"""What the features of a trained config say about the classes: their ranking, and two views of the windows."""

import warnings
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.stats import rankdata
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from rig.analysis.emulate import emulate
from rig.analysis.score.classes import NO_CLASS
from rig.training.ranking import feature_information
from rig.training.result import Training

_MOST_WINDOWS = 20_000
_ALIKE = 0.8


@dataclass(frozen=True, eq=False)
class FeatureInsight:
    """The labelled windows of the training logs, or an even share of them."""

    features: NDArray[np.float32]
    classes: NDArray[np.int64]
    """The result number of each window's true class."""
    bits: NDArray[np.float64]
    """Each feature's mutual information with the class."""

    @classmethod
    def of(cls, training: Training) -> Self:
        features, classes = [], []
        for log in training.dataset.logs:
            emulation = emulate(training.config, training.target.at_own_rate(log.recording))
            truth = log.truth[emulation.ends - 1]
            features.append(emulation.features[truth != NO_CLASS])
            classes.append(np.array(training.numbers)[truth[truth != NO_CLASS]])
        kept = np.random.default_rng(0).permutation(sum(map(len, classes)))[:_MOST_WINDOWS]
        values, numbers = np.concatenate(features)[kept], np.concatenate(classes)[kept]
        return cls(values, numbers, feature_information(values, numbers))

    @property
    def order(self) -> list[int]:
        """The features, most informative first."""
        return [int(index) for index in np.argsort(-self.bits, kind="stable")]

    def best_pair(self) -> tuple[int, int]:
        """The best feature, and the next that does not rise and fall with it."""
        first, *others = self.order
        ranks = self._ranks()
        unlike = (other for other in others if abs(np.mean(ranks[:, first] * ranks[:, other])) < _ALIKE)
        return first, next(unlike, others[0] if others else first)

    def projection(self) -> NDArray[Any]:
        """One or two columns of LDA. It works on ranks, as a tree does, so a few large values cannot dominate."""
        # A little noise keeps the scatter within a class above zero, which LDA needs.
        ranks = self._ranks() + np.random.default_rng(0).normal(0, 1e-3, self.features.shape)
        if len(set(self.classes)) in (1, len(self.classes)):
            return ranks[:, :1]
        with warnings.catch_warnings(action="ignore"):
            return np.asarray(LinearDiscriminantAnalysis().fit_transform(ranks, self.classes))[:, :2]

    def _ranks(self) -> NDArray[np.float64]:
        ranks = rankdata(self.features, axis=0)
        return np.asarray((ranks - ranks.mean(axis=0)) / np.maximum(ranks.std(axis=0), 1e-9))
