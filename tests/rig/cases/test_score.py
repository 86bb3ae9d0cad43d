"""Cases of kind `score`, and the class names that a case can give."""

import pytest

import rig
from rig.bench.file import load_bench
from rig.runs.case import run_case
from tests.paths import FIXTURES
from tests.rig.runs.helpers import SOX_TILT, moving, write_bench

STILL = {"chip": "lsm6dsox", "bus": {"type": "direct"}}
STEPS = [
    {"seconds": 4, "expect": "flat"},
    {"seconds": 4, "self_test": "positive", "expect": "x_up"},
]


def write_log(path, *parts, header="acc_x[mg],acc_y[mg],acc_z[mg],label"):
    """Each part is X, the label and a number of windows. A window is 13 rows at 26 Hz."""
    path.write_text(header + "".join(f"\n{x},0,0,{label}" * 13 * windows for x, label, windows in parts))


def load_case(folder, board=STILL, **keys):
    bench = load_bench(write_bench(folder, {"a": board, "b": board}, [{**SOX_TILT, "kind": "score", **keys}]))
    return bench, *bench.load_cases()


def result_of(folder, board=STILL, **keys):
    bench, case = load_case(folder, board, **keys)
    return run_case(bench, "a", case, folder / "out").result


@pytest.mark.parametrize(
    ("limit", "verdict", "words"),
    [
        ({"min_accuracy": 0.9}, "pass", "Accuracy 90.8 %"),
        ({"min_accuracy": 0.91}, "fail", "Accuracy is 90.77 %, below the limit of 91 %."),
        ({"min_f1": 0.92}, "pass", "mean F1 93.0 %"),
        ({"min_f1": 0.93}, "fail", "Mean F1 is 92.97 %, below the limit of 93 %."),
        ({"max_latency": 0.47}, "pass", "worst latency 0.46 s"),
        ({"max_latency": 0.46}, "fail", "The worst latency is 0.4608 s"),
    ],
)
def test_each_limit_passes_just_inside_and_fails_just_outside(tmp_path, limit, verdict, words):
    """The output follows each of the two events 12 rows late, so 24 of 260 rows are wrong."""
    write_log(tmp_path / "log.csv", (1000, "x_up", 10), (-1000, "x_down", 10))
    result = result_of(tmp_path, logs=["log.csv"], **limit)
    assert (result.verdict, words in result.reason) == (verdict, True), result.reason
    assert result.measurements["accuracy"] == 236 / 260
    assert "Confusion matrix" in (tmp_path / "out/report.html").read_text()


def test_a_class_that_never_shows_misses_any_limit_on_latency(tmp_path):
    write_log(tmp_path / "log.csv", (1000, "x_up", 10), (1000, "x_down", 1))
    assert "never showed 1 of 2 true events" in result_of(tmp_path, logs=["log.csv"], max_latency=99).reason
    assert "never showed 1 of 2 true events" in result_of(tmp_path, logs=["log.csv"], min_accuracy=0.5).reason


def test_logs_need_no_board_and_take_labels_names_and_log_options(tmp_path):
    write_log(tmp_path / "log.csv", (1, 0, 4), header="acc_x,acc_y,acc_z,other")
    unplugged = {"chip": "lsm6dsox", "bus": {"type": "mki109", "port": str(tmp_path / "absent")}}
    keys = {"logs": [{"path": "log.csv", "label": "Raised"}], "classes": {4: "Raised"}, "log_options": {"units": "g"}}
    keys |= {"ignore_initial": True, "min_accuracy": 1}
    assert load_case(tmp_path, unplugged, **keys)[1].boards == ("a",)
    assert result_of(tmp_path, unplugged, **keys).passed


@pytest.mark.parametrize(("fault", "verdict"), [(None, "pass"), ("stuck_mlc", "fail"), ("unplug", "error")])
def test_steps_score_the_chip_itself(tmp_path, fault, verdict):
    result = result_of(tmp_path, {**STILL, "virtual": {"fault": fault}}, stimulus=STEPS, min_accuracy=0.8)
    assert (result.verdict, result.virtual) == (verdict, True), result.reason


@pytest.mark.parametrize("steps", [STEPS, STEPS[:1], STEPS[::-1]])
def test_a_dead_mlc_does_not_pass_limits_that_a_constant_output_meets(tmp_path, steps):
    result = result_of(tmp_path, {**STILL, "virtual": {"fault": "stuck_mlc"}}, stimulus=steps, min_accuracy=0.4)
    assert (result.verdict, "a stuck MLC" in result.reason) == ("inconclusive", True)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"logs": ["tour.csv"]}, "needs a limit above 0"),
        ({"logs": ["tour.csv"], "min_f1": 0}, "needs a limit above 0"),
        ({"min_f1": 1, "stimulus": "self-test"}, "steps with 'expect' for tree 1"),
        ({"min_f1": 1, "logs": ["tour.csv"], "stimulus": STEPS}, "not both"),
        ({"min_f1": 1, "logs": ["absent.csv"]}, "there is no log"),
        ({"min_f1": 1, "logs": ["tour.csv"], "tree": 2}, "has no tree 2"),
        ({"min_f1": 1, "logs": ["tour.csv"], "log_options": {"unit": "g"}}, "did you mean 'units'"),
        ({"min_f1": 1, "logs": ["tour.csv"], "log_options": {"log_rate": "fast"}}, "valid number"),
        ({"kind": "compare", "classes": {16: "x"}}, "there is no class 16"),
        ({"kind": "compare", "classes": ["still"]}, "should be a mapping"),
        ({"kind": "compare", "classes": {4: "flat"}}, "would stand for classes 4 and 0"),
        ({"kind": "compare", "classes": [{}, {4: "x"}]}, "has no tree 2"),
    ],
)
def test_a_bad_case_is_refused_with_its_line(tmp_path, keys, words):
    with pytest.raises(rig.InputError, match=rf"rig.yaml, line \d+: .*{words}"):
        load_case(tmp_path, **keys)


@pytest.mark.parametrize("classes", [{4: "raised"}, {"raised": 4}, [{4: "raised"}]])
def test_given_names_serve_steps_and_reasons(tmp_path, classes):
    steps = [{"seconds": 4, "self_test": "positive", "expect": "raised"}]
    result = result_of(tmp_path, moving(fault="stuck_mlc"), kind="compare", classes=classes, stimulus=steps)
    assert "raised (4)" in result.reason


def test_names_leave_the_digest_and_the_other_names_alone():
    own, named = (rig.load_config(FIXTURES / "configs/tilt_lsm6dsox.ucf", classes=given) for given in ({}, {4: "up"}))
    assert (named.digest, named.label(0, 4), named.label(0, 0)) == (own.digest, "up (4)", "flat (0)")
