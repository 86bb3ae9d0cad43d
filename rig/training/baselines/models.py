"""The classifiers that take one window at a time, from scikit-learn."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from scipy.special import softmax
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_selection import SelectKBest
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

from rig.analysis.score.classes import NO_CLASS
from rig.training.baselines.features import Floats, LogWindows
from rig.training.baselines.options import BaselineOptions, Method
from rig.training.ranking import feature_information

_MOST_WINDOWS = 12_000
_NEIGHBOURS, _FOREST_TREES, _SMALLEST_LEAF, _RESTARTS = 5, 60, 3, 60
_NUMBERS_IN_A_NODE = 3


class HostModel(Protocol):
    """A trained classifier."""

    classes: NDArray[Any]
    numbers: int
    """How many numbers it must store."""

    def confidences(self, features: NDArray[np.float32]) -> Floats:
        """The confidences for the windows of one log in time order: a column for each of `classes`.

        Each row adds up to 1.
        """


class WindowModel:
    """A classifier behind its normalisation, choice of features and PCA."""

    def __init__(self, method: Method, logs: Sequence[LogWindows], options: BaselineOptions, seed: int) -> None:
        features, targets, self.classes = labelled_windows(logs, seed)
        self._preparation = _preparation(options, *features.shape)
        prepared = self._preparation.fit_transform(features, targets)
        self._confidences, own = _FITS[method](prepared, targets, seed)
        inputs = min(options.best or features.shape[1], features.shape[1])
        self.numbers = own + 2 * inputs * options.normalise + (inputs * prepared.shape[1] if options.pca else 0)

    def confidences(self, features: NDArray[np.float32]) -> Floats:
        return np.asarray(self._confidences(self._preparation.transform(features.astype(np.float64))))


def labelled_windows(logs: Sequence[LogWindows], seed: int) -> tuple[Floats, NDArray[Any], NDArray[Any]]:
    """The features of a random share of the windows; the class of each, as an index; and the classes."""
    features, targets = np.concatenate([log.features for log in logs]), np.concatenate([log.targets for log in logs])
    kept = np.random.default_rng(seed).permutation(np.flatnonzero(targets != NO_CLASS))[:_MOST_WINDOWS]
    classes, indices = np.unique(targets[kept], return_inverse=True)
    return features[kept].astype(np.float64), indices, classes


def _preparation(options: BaselineOptions, windows: int, features: int) -> Any:
    steps = [StandardScaler(with_mean=options.normalise, with_std=options.normalise)]
    if options.best:
        features = min(options.best, features)
        steps.append(SelectKBest(feature_information, k=features))
    if options.pca:
        steps.append(PCA(min(options.pca, features, windows), svd_solver="full"))
    return make_pipeline(*steps)


def lda_svm_weights(features: Floats, targets: NDArray[Any], seed: int) -> Floats:
    """LDA and the SVM as one linear model: a weight for each class and feature, and then a constant."""
    mean, scale = features.mean(axis=0), np.where(features.std(axis=0) > 1e-6, features.std(axis=0), np.inf)
    # A little noise keeps the scatter within a class above zero, which LDA needs.
    noisy = (features - mean) / scale + np.random.default_rng(seed).normal(0, 1e-3, features.shape)
    lda = LinearDiscriminantAnalysis().fit(noisy, targets)
    svm = LinearSVC(C=1, dual=False).fit(lda.transform(noisy), targets)
    scores = svm.decision_function(lda.transform(np.eye(len(mean) + 1, len(mean))))
    scores = scores if scores.ndim == 2 else np.column_stack([-scores, scores])
    weights = (scores[:-1] - scores[-1]).T / scale
    return np.column_stack([weights, scores[-1] - weights @ mean])


def _lda_svm(features: Floats, targets: NDArray[Any], seed: int) -> tuple[Any, int]:
    weights = lda_svm_weights(features, targets, seed)
    return lambda rows: softmax(2 * (rows @ weights[:, :-1].T + weights[:, -1]), axis=1), weights.size


def _knn(features: Floats, targets: NDArray[Any], seed: int) -> tuple[Any, int]:
    model = KNeighborsClassifier(min(_NEIGHBOURS, len(targets))).fit(features, targets)
    return model.predict_proba, features.size + len(targets)


def _centroid(features: Floats, targets: NDArray[Any], seed: int) -> tuple[Any, int]:
    centres = np.array([features[targets == each].mean(axis=0) for each in range(targets.max() + 1)])
    return lambda rows: softmax(-cdist(rows, centres), axis=1), centres.size


def _kmeans(features: Floats, targets: NDArray[Any], seed: int) -> tuple[Any, int]:
    """Train k-means without labels, then give each cluster the class that most of its training windows have.

    Two clusters may get one class. A match of one to one can give a cluster a class of which it holds no window.
    """
    count = targets.max() + 1
    model = KMeans(count, n_init=_RESTARTS, random_state=seed).fit(features)
    agreed = np.bincount(targets * count + model.labels_, minlength=count * count).reshape(count, count)
    classes = agreed.argmax(axis=0)

    def confidences(rows: Floats) -> Floats:
        # A class is as near as its nearest cluster, so the nearest centre still decides.
        distances = cdist(rows, model.cluster_centers_)
        nearest = [distances[:, classes == each].min(axis=1, initial=np.inf) for each in range(count)]
        return np.asarray(softmax(-np.column_stack(nearest), axis=1))

    return confidences, int(model.cluster_centers_.size + count)


def _bayes(features: Floats, targets: NDArray[Any], seed: int) -> tuple[Any, int]:
    model = GaussianNB().fit(features, targets)
    return model.predict_proba, 2 * model.theta_.size + len(model.classes_)


def _tree(features: Floats, targets: NDArray[Any], seed: int) -> tuple[Any, int]:
    model = DecisionTreeClassifier(criterion="entropy", max_leaf_nodes=129, random_state=seed).fit(features, targets)
    return model.predict_proba, _NUMBERS_IN_A_NODE * model.tree_.node_count


def _forest(features: Floats, targets: NDArray[Any], seed: int) -> tuple[Any, int]:
    model = RandomForestClassifier(_FOREST_TREES, min_samples_leaf=_SMALLEST_LEAF, random_state=seed)
    nodes = sum(tree.tree_.node_count for tree in model.fit(features, targets).estimators_)
    return model.predict_proba, _NUMBERS_IN_A_NODE * nodes


_FITS = {
    Method.LDA_SVM: _lda_svm,
    Method.KNN: _knn,
    Method.CENTROID: _centroid,
    Method.BAYES: _bayes,
    Method.TREE: _tree,
    Method.FOREST: _forest,
    Method.KMEANS: _kmeans,
}
