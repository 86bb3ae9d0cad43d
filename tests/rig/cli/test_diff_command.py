import numpy as np
import pytest

from rig.analysis.emulate import emulate
from rig.configs.load import load_config
from rig.recording.load import load_recording
from tests.paths import FIXTURES
from tests.rig.report.helpers import timelines_in, without_script

SPEC = (FIXTURES / "specs/activity_ism6hg256x.yaml").read_text()
TREE = (FIXTURES / "specs/activity.txt").read_text()
BASE = FIXTURES / "configs/activity_ism6hg256x.json"
TILT = FIXTURES / "configs/tilt_lsm6dsox.ucf"
SWAY, JOLT, _ = (line + "\n" for line in SPEC.splitlines() if "kind" in line and "pass" not in line)
STEPS, FAST = (line + "\n" for line in SPEC.splitlines() if "_pass" in line)


@pytest.fixture
def variant(cli, tmp_path):
    def build(*replacements):
        spec, tree = SPEC, TREE
        for old, new in replacements:
            assert old in spec + tree
            spec, tree = spec.replace(old, new), tree.replace(old, new)
        (tmp_path / "spec.yaml").write_text(spec)
        (tmp_path / "activity.txt").write_text(tree)
        built = cli("build", tmp_path / "spec.yaml", "-o", tmp_path / "b.json")
        assert built.exit_code == 0, built.stderr
        return tmp_path / "b.json"

    return build


@pytest.fixture
def log(tmp_path):
    """Rest, then a sway that grows."""
    time = np.arange(900) / 30
    rows = np.column_stack((0 * time, 0 * time, 1000 + np.maximum(time - 5, 0) * 12 * np.sin(2 * np.pi * 2 * time)))
    np.savetxt(tmp_path / "log.csv", rows, "%.1f", ",", header="acc_x[mg],acc_y[mg],acc_z[mg]", comments="")
    return tmp_path / "log.csv"


def listed(finished):
    assert finished.exit_code == 0, finished.stderr
    return [(each["topic"], each["subject"], each["a"], each["b"]) for each in finished.json["differences"]]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("window: 15", "window: 20", ("rates", "window", "15 samples", "20 samples")),
        ("full_scale: 4", "full_scale: 8", ("rates", "acc full scale", "4 g", "8 g")),
        ("0.45", "0.4502", ("trees", "tree 1, node 2, threshold of jolt", "0.45", "0.4502")),
        (
            "> 7: shaking",
            "> 7: still",
            ("trees", "tree 1, node 1, where crossings > 7", "class shaking (8)", "class still (0)"),
        ),
        ("[2, 1, 1, 0]", "[2, 3, 1, 0]", ("trees", "tree 1, end counters", "2, 1, 1, 0", "2, 3, 1, 0")),
        (
            "threshold: 0.1",
            "threshold: 0.2",
            (
                "features",
                "feature crossings",
                "zero_crossings of acc_v (threshold 0.1)",
                "zero_crossings of acc_v (threshold 0.2)",
            ),
        ),
        (
            "kind: variance",
            "kind: energy",
            ("features", "feature sway", "variance of acc_v after filter 1", "energy of acc_v after filter 1"),
        ),
        (
            SWAY,
            "  - {name: top, kind: maximum, input: acc_x}\n" + SWAY,
            ("features", "feature top", None, "maximum of acc_x"),
        ),
        (
            "|   |   jolt",
            "|   |   sway",
            (
                "trees",
                "tree 1, node 1, where crossings <= 7",
                "1 node starting with jolt <= 0.45",
                "1 node starting with sway <= 0.45",
            ),
        ),
    ],
)
def test_one_change_is_one_difference(cli, variant, old, new, expected):
    finished = cli("diff", BASE, variant((old, new)), "--json")
    assert (listed(finished), finished.json["same"]) == ([expected], False)


def test_a_changed_filter_is_not_repeated_for_its_features(cli, variant):
    [(topic, subject, before, after)] = listed(cli("diff", BASE, variant(("0.2773", "0.5")), "--json"))
    assert (topic, subject, "gain 0.2773" in before, "gain 0.5" in after) == ("filters", "filter 1", True, True)


def test_a_node_that_reads_a_copy_of_its_feature_is_unchanged(cli, variant):
    other = variant((JOLT, JOLT + JOLT.replace("jolt", "copy")), ("|   |   jolt", "|   |   copy"))
    assert [each[:2] for each in listed(cli("diff", BASE, other, "--json"))] == [("features", "feature copy")]


def test_order_and_names_change_nothing_in_the_chip(cli, variant):
    other = variant((SWAY + JOLT, JOLT + SWAY), (STEPS + FAST, FAST + STEPS), ("jolt", "jerk"), ("walking", "slow"))
    finished = cli("diff", BASE, other, "--json")
    assert (finished.json["same"], finished.json["a"]["digest"] == finished.json["b"]["digest"]) == (True, False)
    assert [each[2:] for each in listed(finished)] == [("walking", "slow"), ("jolt", "jerk")]


@pytest.mark.parametrize(
    ("writes", "expected"),
    [
        ("Ac 5E 00", ("routing", "tree 1, interrupt", "INT1", "not routed")),
        ("Ac 01 80\nAc 17 80\nAc 01 00", ("routing", "interrupt mode", "pulsed", "latched")),
        ("Ac 12 64", ("routing", "interrupt polarity", "active high", "active low")),
        ("Ac 17 04", ("registers", "register 17h (CTRL8_XL)", "not written", "04h")),
        (
            "Ac 01 80\nAc 17 40\nAc 02 71\nAc 08 10\nAc 09 5A\nAc 02 01\nAc 17 00\nAc 01 00",
            ("registers", "page memory outside the MLC's program, first at 710h", "00h", "5Ah"),
        ),
    ],
)
def test_routing_and_any_other_write_are_noticed(cli, tmp_path, writes, expected):
    (tmp_path / "b.ucf").write_text(f"{TILT.read_text()}\n{writes}\n")
    assert listed(cli("diff", TILT, tmp_path / "b.ucf", "--json")) == [expected]


def test_both_forms_of_each_of_sts_configs_are_the_same(cli, st_data):
    pairs = [(path, path.with_suffix(".json")) for path in st_data.glob("configs/lsm6dsox/*/config.ucf")]
    assert [cli("diff", *pair, "--json").json["same"] for pair in pairs if pair[1].exists()] == [True] * 8


def test_a_log_shows_the_windows_in_which_the_outputs_disagree(cli, variant, log, tmp_path):
    other = variant(("0.003", "0.012"), ("walking", "<b>x"))
    outputs = [emulate(config, load_recording(log, config)).outputs[:, 0] for config in map(load_config, (BASE, other))]
    differing = np.flatnonzero(outputs[0] != outputs[1])
    [found] = cli("diff", BASE, other, log, "--json", "--html", tmp_path / "page.html").json["logs"]
    assert (found["windows"], found["differing"]) == (60, len(differing))
    first = found["disagreements"][0]
    assert (first["row"], first["seconds"], first["a"], first["b"]) == (
        15 * (differing[0] + 1),
        (differing[0] + 1) / 2,
        4,
        0,
    )
    assert f"disagree in {len(differing)} of 60 windows" in cli("diff", BASE, other, log).stdout
    page = without_script((tmp_path / "page.html").read_text())
    assert ("<b>x" in page, "&lt;b&gt;x" in page, len(timelines_in(page))) == (False, True, 1)


def test_windows_of_other_lengths_are_compared_whenever_either_ends(cli, variant, log):
    [found] = cli("diff", BASE, variant(("window: 15", "window: 20")), log, "--json").json["logs"]
    assert found["windows"] == len({*range(30, 901, 15), *range(20, 901, 20)})


def test_configs_at_other_rates_need_the_logs_rate(cli, variant, log):
    slower = variant(("rate: 30", "rate: 15"))
    refused = cli("diff", BASE, slower, log)
    assert (refused.exit_code, "log.csv: does not tell its rate" in refused.stderr) == (2, True)
    assert cli("diff", BASE, slower, log, "--log-rate", 30, "--json").json["logs"][0]["windows"] == 59


def test_a_log_shorter_than_a_window_is_not_called_agreement(cli, log):
    log.write_text("\n".join(log.read_text().splitlines()[:5]))
    assert "too short" in cli("diff", BASE, BASE, log, "--html", log.with_suffix(".html")).stdout
