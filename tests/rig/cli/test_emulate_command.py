import csv
import io
import sys

import pytest
from scipy.io import arff

from rig.cli import progress
from rig.report.emulation import formats as emulation

SPEC = """
version: 1
chip: lsm6dsox
rate: 26
window: 2
sensors: {acc: {full_scale: 2}}
features:
  - {name: top, kind: maximum, input: acc_x}
  - {name: bottom, kind: minimum, input: acc_x}
trees:
  - classes: {1: low, 4: high}
    end_counters: [0, 1, 0, 0]
    text: |
      top <= 0.5: low
      top > 0.5: high
"""
MG = [0.061, -61, 1000, 0, 1000, 0, 5]
ONE_G = 1 + 2**-10
ROWS = [[2, 2**-14, -1000 * 2**-14, 1, 1], [4, ONE_G, 0, 4, 1], [6, ONE_G, 0, 4, 4]]
RATE_NOTE = (
    "note: No time column shows the log's rate, so the config's 26 Hz is assumed. If it is another, give --log-rate.\n"
)


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "spec.yaml").write_text(SPEC)
    return tmp_path / "spec.yaml"


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log.csv").write_text("acc_x[mg],acc_y[mg],acc_z[mg]\n" + "".join(f"{mg},0,0\n" for mg in MG))
    return tmp_path / "log.csv"


@pytest.fixture(autouse=True)
def _small_blocks(monkeypatch):
    monkeypatch.setattr(emulation, "_BLOCK_WINDOWS", 2)


def arff_classes(text):
    return [line.split(", ", 2)[2] for line in text.split("@data\n")[1].splitlines()]


def test_csv_has_a_row_a_window_with_values_that_parse_back_exactly(cli, spec, log):
    finished = cli("emulate", spec, log, "--csv")
    header, *rows = csv.reader(io.StringIO(finished.stdout))
    assert (finished.exit_code, finished.stderr) == (0, RATE_NOTE)
    assert header == ["sample", "f1", "f2", "tree1", "out1"]
    assert [[float(cell) for cell in row] for row in rows] == ROWS


def test_a_built_config_gives_what_its_spec_gives(cli, spec, log, tmp_path):
    cli("build", spec, "-o", tmp_path / "built.ucf")
    assert cli("emulate", tmp_path / "built.ucf", log, "--csv") == cli("emulate", spec, log, "--csv")


def test_json_is_one_document_with_names_and_windows(cli, spec, log):
    document = cli("emulate", spec, log, "--json").json
    assert (document["features"], document["labels"]) == (["top", "bottom"], [{"1": "low", "4": "high"}])
    assert [[row["sample"], *row["features"], *row["results"], *row["outputs"]] for row in document["windows"]] == ROWS


def test_the_table_shows_changes_and_shares(cli, spec, log):
    lines = [" ".join(line.split()) for line in cli("emulate", spec, log).stdout.splitlines()]
    assert {"2 0.08 2 low (1)", "6 0.23 1 high (4)", "1 2 66.7 % low (1)", "1 1 33.3 % high (4)"} <= set(lines)


def test_the_table_counts_the_changes_that_it_leaves_out(cli, spec, log, monkeypatch):
    monkeypatch.setattr(emulation, "_SHOWN_CHANGES", 1)
    assert "low (1)\nand 1 more\n" in cli("emulate", spec, log).stdout


def test_another_reader_loads_the_arff_file_that_a_suffix_asks_for(cli, spec, log, tmp_path):
    finished = cli("emulate", spec, log, "-o", tmp_path / "features.ARFF")
    rows, attributes = arff.loadarff(tmp_path / "features.ARFF")
    assert attributes.names() == ["top", "bottom", "class"]
    assert rows.tolist() == [(*row[1:3], name) for row, name in zip(ROWS, [b"low", b"high", b"high"], strict=True)]
    assert finished.stdout == ""
    assert "the class is the first tree's own result" in finished.stderr


def test_the_arff_class_is_the_given_label_or_else_the_logs(cli, spec, log):
    labels = ["1", "4", "1", "", "1", "odd one"]
    log.write_text("acc_x[mg],acc_y[mg],acc_z[mg],label\n" + "".join(f"0,0,0,{label}\n" for label in labels))
    assert arff_classes(cli("emulate", spec, log, "--arff").stdout) == ["high", "?", "'odd one'"]
    assert arff_classes(cli("emulate", spec, log, "--arff", "--label", "it's, 5%").stdout) == [r"'it\'s, 5%'"] * 3


def test_a_feature_that_no_config_can_hold_is_emulated_with_a_note(cli, spec, log):
    newer = SPEC.replace("lsm6dsox", "ism6hg256x").replace("rate: 26", "rate: 30")
    spec.write_text(newer.replace("kind: maximum", "kind: recursive_maximum, threshold: 0, decay: 0.5"))
    finished = cli("emulate", spec, log, "--json")
    assert finished.json["windows"][1]["features"][0] == ONE_G / 2
    assert "recursive maximum" in finished.json["notes"][-1]
    assert "recursive maximum" in finished.stderr


@pytest.mark.parametrize("flags", [(), ("--csv",), ("--json",), ("--arff",)])
def test_a_log_shorter_than_a_window_is_explained_in_every_format(cli, spec, log, flags):
    spec.write_text(SPEC.replace("window: 2", "window: 20"))
    finished = cli("emulate", spec, log, *flags)
    assert finished.exit_code == 0
    assert "No window ended" in finished.stderr


@pytest.mark.parametrize(("flags", "cause"), [(("--csv", "--json"), "only one of"), (("--label", "a"), "with --arff")])
def test_flags_that_do_not_go_together_are_refused(cli, spec, log, flags, cause):
    finished = cli("emulate", spec, log, *flags)
    assert (finished.exit_code, finished.stdout) == (2, "")
    assert cause in finished.stderr


def test_the_log_is_never_overwritten(cli, spec, log):
    before = log.read_text()
    assert cli("emulate", spec, log, "-o", log).exit_code == 2
    assert log.read_text() == before


def test_progress_is_shown_only_for_a_long_log_on_a_terminal(cli, spec, log, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "LONG_LOG_BYTES", 10)
    piped = cli("emulate", spec, log, "--csv")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    watched = cli("emulate", spec, log, "--csv")
    monkeypatch.setattr(progress, "LONG_LOG_BYTES", 10_000)
    assert piped.stderr == cli("emulate", spec, log, "--csv").stderr == RATE_NOTE
    assert "Emulating" in watched.stderr
    assert watched.stdout == piped.stdout
