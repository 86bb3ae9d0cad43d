import shutil
import subprocess

import numpy as np
import pytest

from rig.recording.logs import LogOptions
from rig.report.training.baselines import header_text
from rig.training.baselines import gru
from rig.training.baselines.compare import compare_baselines
from rig.training.baselines.features import LogWindows, running_features, ten_features
from rig.training.baselines.models import WindowModel
from rig.training.baselines.options import BaselineOptions, Method
from rig.training.dataset import read_dataset
from rig.training.options import DataOptions
from tests.rig.training.logs import MOVES, RATE, session, sessions

MAIN = """
#include <stdio.h>
#include "my-model.h"
int main(void) {
    my_model_state state = {0};
    float s[MY_MODEL_INPUTS];
    while (scanf("%f,%f,%f,%f,%f,%f,%*[^\\n]", s, s + 1, s + 2, s + 3, s + 4, s + 5) == 6) {
        int found = my_model_add(&state, s);
        if (found >= 0) puts(my_model_class_name(found));
    }
    return 0;
}
"""


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    return sessions(tmp_path_factory.mktemp("logs"), 4)


@pytest.fixture
def baselines(cli, logs):
    return lambda *flags: (
        cli("baselines", *logs, "--log-rate", RATE, "--window", 8, "--folds", 2, *flags, "--json").json
    )


def test_every_method_learns_and_is_scored_on_every_row(baselines):
    methods = baselines()["methods"]
    assert list(methods) == ["lda_svm", "knn", "centroid", "bayes", "tree", "forest", "kmeans", "gru"]
    assert {name for name, found in methods.items() if found["accuracy"] < 0.7 or found["rows"] != 2400} == set()
    assert methods["centroid"]["bytes"] == 4 * (3 * 80 + 2 * 80)


def test_delay_is_an_error_as_in_rig_score(baselines):
    """No answer exists for the first 7 rows of each log."""
    whole, later = (baselines("--methods", "tree", *flag)["methods"]["tree"] for flag in ((), ("--ignore-initial",)))
    assert later["rows"] == whole["rows"] - 4 * 7
    assert later["accuracy"] * later["rows"] == pytest.approx(whole["accuracy"] * whole["rows"])


def test_test_logs_are_scored_and_not_learned(baselines, tmp_path):
    wrong = session(tmp_path / "wrong.csv", 9, names=(*MOVES[1:], MOVES[0]))
    found = baselines("--methods", "knn", "--test", wrong)["methods"]["knn"]
    assert found["rows"] == 600
    assert found["accuracy"] < 0.05


def test_fewer_features_make_a_smaller_model(baselines):
    best, pca = (
        baselines("--methods", "centroid", *flags)["methods"]["centroid"] for flags in (("--best", 3), ("--pca", 2))
    )
    assert (best["bytes"], pca["bytes"]) == (4 * (3 * 3 + 2 * 3), 4 * (3 * 2 + 2 * 80 + 80 * 2))
    assert pca["accuracy"] > 0.8


def test_doubtful_rows_go_to_the_null_class(baselines):
    flags = ("--methods", "centroid", "--reject", 1, "--ignore-initial")
    rejected, null = (baselines(*flags, *more)["methods"]["centroid"] for more in ((), ("--null-class", "still")))
    assert (rejected["rejected"], rejected["accuracy"]) == (1, 0)
    assert null["accuracy"] == 193 / 593


def test_a_config_is_scored_beside_them(cli, baselines, logs, tmp_path):
    config = tmp_path / "a.json"
    cli("train", logs[0], "--chip", "lsm6dsox", "--log-rate", RATE, "--window", 8, "--filters", "none", "-o", config)
    found = baselines("--methods", "bayes", "--config", config)["config"]
    assert found["accuracy"] == cli("score", config, *logs, "--json").json["accuracy"]


def test_the_ten_features_of_a_known_window():
    found = ten_features(np.array([[[3.0, -1, 3, 7]]]))[0, 0]
    assert found == pytest.approx([3, 8**0.5, 3, 1, 2, 2, 0, 17**0.5, 14, 68])


def test_the_grus_gradients_are_those_of_its_loss():
    random = np.random.default_rng(0)
    weights = {name: each.astype(np.float64) for name, each in gru.new_weights(3, 4, random).items()}
    inputs, targets = random.normal(size=(6, 2, 3)), random.integers(-1, 4, (6, 2))
    loss, slopes = gru.loss_and_gradients(weights, inputs, targets)
    for name, each in weights.items():
        step = 1e-7 * random.normal(size=each.shape)
        moved, _ = gru.loss_and_gradients({**weights, name: each + step}, inputs, targets)
        assert moved - loss == pytest.approx((slopes[name] * step).sum(), rel=1e-3)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("moves", [("still", "shake"), ("still", "still", "shake", "turn")])
def test_the_c_header_gives_the_same_classes(tmp_path, moves):
    """Two of the four classes are alike, so that many windows lie near a boundary."""
    paths = sessions(tmp_path, 3, moves=moves, names=("a\\n*/", "größe??/", "%s", "d")[: len(moves)], rows=400)
    data = DataOptions(LogOptions(rate_hz=RATE))
    dataset = read_dataset(paths[:2], paths[2:], data)
    found = compare_baselines(dataset, data, BaselineOptions([Method.BAYES], window=10, header=True), None)
    (tmp_path / "my-model.h").write_text(header_text(found, found.header, tmp_path / "my-model.h"))
    (tmp_path / "main.c").write_text(MAIN)
    strict = ("-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror")
    subprocess.run(["cc", *strict, "main.c", "-lm"], cwd=tmp_path, check=True)
    samples = paths[2].read_bytes().partition(b"\n")[2]
    printed = subprocess.run(tmp_path / "a.out", input=samples, capture_output=True, check=True).stdout.decode()
    features = LogWindows.of(dataset.tests[0], dataset.sensors, running_features, 10, 10).features
    scores = features @ found.header.weights[:, :-1].T + found.header.weights[:, -1]
    assert printed.splitlines() == [found.header.names[index] for index in scores.argmax(axis=1)]
    assert len(set(printed.splitlines())) == len(moves)


def test_other_c_code_is_not_replaced(cli, logs, tmp_path):
    (tmp_path / "main.h").write_text("int x;\n")
    assert cli("baselines", *logs, "--log-rate", RATE, "--header", tmp_path / "main.h").exit_code == 2
    assert (tmp_path / "main.h").read_text() == "int x;\n"


def test_a_cluster_gets_the_class_of_most_of_its_windows():
    """Class 0 lies in two places, and classes 1 and 2 share a third."""
    places, targets = np.repeat([0, 10, 20, 20], [30, 30, 20, 5]), np.repeat([0, 0, 1, 2], [30, 30, 20, 5])
    log = LogWindows(places[:, None].astype(np.float32), np.arange(len(places)), targets.astype(np.int16))
    model = WindowModel(Method.KMEANS, [log], BaselineOptions(), seed=0)
    assert model.confidences(np.array([[0], [10], [20]], np.float32)).argmax(axis=1).tolist() == [0, 0, 1]
