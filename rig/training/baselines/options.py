"""Which classifiers to compare, and how their features are prepared."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from rig.training.values import check_range
from rig_drivers.errors import InputError


class Method(StrEnum):
    """A kind of classifier."""

    LDA_SVM = "lda_svm"
    KNN = "knn"
    CENTROID = "centroid"
    BAYES = "bayes"
    TREE = "tree"
    FOREST = "forest"
    KMEANS = "kmeans"
    GRU = "gru"


@dataclass(frozen=True)
class BaselineOptions:
    """The choices of one comparison."""

    methods: Sequence[Method] = tuple(Method)
    window: int | None = None
    """In rows."""
    normalise: bool = True
    pca: int | None = None
    best: int | None = None
    """How many features to keep, by mutual information."""
    reject: float = 0.0
    """An answer with less confidence than this becomes the null class."""
    null_class: str | None = None
    """One of the logs' classes. Without one, a rejected row is an error."""
    header: bool = False
    """Whether to train the model for a C header too."""

    def __post_init__(self) -> None:
        check_range("--window", self.window, 2, 4096)
        check_range("--pca", self.pca, 1, 1000)
        check_range("--best", self.best, 1, 1000)
        if not 0 <= self.reject <= 1:
            raise InputError(f"--reject takes a confidence from 0 to 1, not {self.reject:g}")
        if self.null_class is not None and not self.reject:
            raise InputError("--null-class goes with --reject")
