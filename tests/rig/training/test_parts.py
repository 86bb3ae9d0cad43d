import numpy as np
import pytest
from sklearn.tree import DecisionTreeClassifier

from rig.training.grow import BINS, NEVER, grow
from rig.training.meta import MetaLimits, MetaSetting, ResultSequence
from rig.training.prune import grow_and_prune
from rig.training.ranking import feature_information, mutual_information


@pytest.mark.parametrize(
    ("counts", "bits"),
    [([[4, 5, 3, 0], [2, 2, 4, 1], [0, 1, 2, 7]], 0.4771), ([[7, 3, 0, 2], [0, 1, 4, 4], [1, 4, 2, 3]], 0.4495)],
)
def test_mutual_information_of_the_published_examples(counts, bits):
    assert round(mutual_information(counts), 4) == bits


def test_a_feature_that_gives_the_class_has_all_its_bits():
    classes = np.arange(4000) % 4
    features = np.column_stack([classes * 10.0, np.random.default_rng(0).random(4000), np.ones(4000)])
    assert feature_information(features, classes) == pytest.approx([2, 0, 0], abs=0.02)


@pytest.mark.parametrize("nodes", [1, 5, 12])
def test_a_tree_of_each_size_is_the_one_that_scikit_learn_grows(nodes):
    random = np.random.default_rng(1)
    bins = random.integers(BINS, size=(5, 3000), dtype=np.uint8)
    targets = ((bins[0] + random.normal(0, 15, 3000) > 40) * (1 + (bins[1] > bins[2]))).astype(np.int16)
    windows = np.arange(3000)
    theirs = DecisionTreeClassifier(criterion="entropy", max_leaf_nodes=nodes + 1, min_samples_leaf=10)
    ours = grow(bins, targets, windows, np.arange(5), 12).classify(bins, windows, nodes)
    assert (ours == theirs.fit(bins.T, targets).predict(bins.T)).all()


def test_pruning_keeps_the_split_that_corrects_errors():
    """Feature 0 only makes class 0 purer. Feature 1 finds a small part in which class 1 is the majority."""
    bins = np.repeat([[0, 0], [1, 0], [1, 0], [1, 1]], [1000, 600, 400, 30], axis=0).T.astype(np.uint8)
    targets, windows, features = (
        np.repeat([0, 0, 1, 1], [1000, 600, 400, 30]).astype(np.int16),
        np.arange(2030),
        np.arange(2),
    )
    bins[0, -30:-15] = 0
    pruned = grow_and_prune(bins, targets, windows, features, 3)
    assert (pruned.classify(bins, windows, 3) != targets).sum() == 400
    assert (grow_and_prune(bins[:, :2000], targets[:2000], windows[:2000], features, 3).rank == NEVER).all()


def test_classes_that_are_confused_get_subgroups_of_their_own_and_end_counters():
    truth, random = np.repeat(np.tile(np.arange(6), 4), 100), np.random.default_rng(0)
    partner = np.array([4, 5, 2, 3, 0, 1])[truth]  # An even spread puts each of these pairs in one subgroup.
    results = np.where(random.random(len(truth)) < 0.15, partner, truth).astype(np.uint8)
    sequence = ResultSequence(results, np.arange(len(truth)), np.eye(6, dtype=np.uint8)[truth], 24)
    limits = MetaLimits({}, None, 6, 0.1)
    _, setting = sequence.best_setting(limits)
    assert setting.subgroups[0] != setting.subgroups[4]
    assert setting.subgroups[1] != setting.subgroups[5]
    assert sequence.accuracy(setting, limits) > 0.96 > 0.92 > (results == truth).mean()


def test_the_result_0_is_given_only_when_all_16_are_needed():
    assert MetaSetting((0, 0, 0, 1), (0,) * 4).numbers({1: 1}) == [2, 1, 3, 4]
    assert sorted(MetaSetting((0, 1, 2, 3) * 4, (0,) * 4).numbers({})) == list(range(16))
