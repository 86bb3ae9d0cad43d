import csv
import json

import numpy as np
import pytest

from tests.paths import FIXTURES


@pytest.fixture
def capture(cli, tmp_path, monkeypatch):
    def record(*flags, **virtual):
        source = (FIXTURES / "configs/activity_ism6hg256x.json").read_text()
        (tmp_path / "c.json").write_text(source.replace('"jolt"', '"+acc_x[mg],class"'))
        board = {
            "chip": "ism6hg256x",
            "bus": {"type": "direct"},
            "virtual": {"motion": str(FIXTURES / "motions/tour.csv"), **virtual},
        }
        (tmp_path / "rig.yaml").write_text(json.dumps({"version": 1, "boards": {"b": board}}))
        assert cli("capture", "c.json", "--board", "b", "-o", "c.sqlite", *flags).exit_code == 0

    monkeypatch.chdir(tmp_path)
    return record


def columns(path):
    rows = list(csv.reader(line for line in path.read_text().splitlines() if not line.startswith("#")))
    return {title: np.array([float(cell or "nan") for cell in cells]) for title, *cells in zip(*rows, strict=True)}


def test_features_and_probed_values_are_those_of_the_samples_and_the_log_still_compares(cli, capture, tmp_path):
    capture("--probe")
    assert cli("export", "c.sqlite", "-o", "c.csv", "--features", "--probes", "--emulator").exit_code == 0
    table = columns(tmp_path / "c.csv")
    jolt, probed = table["f2__acc_x_mg_class"], table["probed_f2__acc_x_mg_class"]
    ends = np.flatnonzero(np.diff(probed))[20:] + 1
    high_pass = np.diff(table["acc_z[mg]"], prepend=0) / 2000
    assert probed[ends] == pytest.approx([np.ptp(high_pass[end - 14 : end + 1]) for end in ends], abs=0.002)
    assert (np.abs(jolt - probed) <= table["f2__acc_x_mg_class_uncertainty"] + 1e-5)[30:].all()
    assert table["probed_filter2_z"][1:] == pytest.approx(high_pass[1:], abs=0.002)
    assert cli("compare", "c.json", "c.csv", "--json").json["verdict"] == "pass"


@pytest.mark.parametrize(("virtual", "differ"), [({}, False), ({"fault": "late_result"}, True)])
def test_the_emulators_class_differs_from_the_chips_only_for_a_faulty_chip(cli, capture, tmp_path, virtual, differ):
    capture("--probe", **virtual)
    cli("export", "c.sqlite", "-o", "c.csv", "--emulator")
    table = columns(tmp_path / "c.csv")
    assert list(table)[-2:] == ["dec_tree_out_1", "emulator_1"]
    assert (np.nanmax(np.abs(table["emulator_1"] - table["dec_tree_out_1"])) > 0) == differ
    assert set(table["emulator_1"][30:]) == {0, 4, 8}


@pytest.mark.parametrize(
    ("arguments", "words"), [(["c.csv", "--probes"], "record it with --probe"), (["c.vcd", "--features"], "for a .csv")]
)
def test_columns_that_cannot_be_added_are_refused(cli, capture, tmp_path, arguments, words):
    capture("--seconds", 1)
    finished = cli("export", "c.sqlite", "-o", *arguments)
    assert (finished.exit_code, words in finished.stderr, (tmp_path / arguments[0]).exists()) == (2, True, False)
