import pytest

from tests.paths import FIXTURES

TILT = FIXTURES / "configs" / "tilt_lsm6dsox.ucf"
WINDOW = 13


@pytest.fixture
def log(tmp_path):
    def write(name, x, rows=4 * WINDOW, header="acc_x[mg],acc_y[mg],acc_z[mg]"):
        (tmp_path / name).write_text(header + f"\n{x},0,0" * rows)
        return tmp_path / name

    return write


def test_st_table_for_a_real_chip_is_reproduced(cli, st_data):
    logs = sorted((st_data / "silicon" / "har_injection").iterdir())
    score = cli("score", st_data / "reference" / "har_2024" / "config.ucf", *logs, "--ignore-initial", "--json").json
    assert [each["number"] for each in score["classes"]] == [1, 4, 8, 12]
    assert score["confusion"] == [[4743, 0, 0, 0], [0, 4928, 0, 0], [0, 0, 5367, 0], [0, 0, 0, 6175]]


def test_a_real_chips_output_column_is_scored_as_it_stands(cli, st_data):
    log = st_data / "silicon" / "6d" / "lsm6dsox.csv"
    config = st_data / "configs" / "lsm6dsox" / "6d" / "config.ucf"
    said = [line.rpartition(",")[2] for line in log.read_text().splitlines()[1:]]
    score = cli("score", config, log, "--source", "chip", "--label", "1", "--json").json
    assert 0 < score["accuracy"] == said.count("1") / len(said) < 1


def test_a_mislabelled_log_scores_zero(cli, log):
    logs = log("x_up_1.csv", 1000), log("x_up_2.csv", -1000)
    score = cli("score", TILT, *logs, "--ignore-initial", "--json").json
    assert [(each["truth_from"], each["accuracy"]) for each in score["logs"]] == [("file name", 1), ("file name", 0)]


def test_labels_pair_with_logs_in_order(cli, log):
    logs = log("a.csv", 1000), log("b.csv", -1000)
    labels = "--label", "up", "--label", "8", "--class", "up=4"
    assert "Accuracy 100.0 %" in cli("score", TILT, *logs, *labels, "--ignore-initial").stdout


def test_the_log_flags_reach_the_reader(cli, log):
    bare = log("x_up.csv", 1, header="ax,ay,az")
    assert "--units" in cli("score", TILT, bare).stderr
    score = cli("score", TILT, bare, "--units", "g", "--log-rate", "52", "--ignore-initial", "--json").json
    assert (score["rows"], score["accuracy"]) == (2 * WINDOW + 1, 1)


def test_the_page_is_written_beside_clean_json(cli, log, tmp_path):
    assert cli("score", TILT, log("x_up.csv", 1000), "--html", tmp_path / "page.html", "--json").json["rows"]
    assert "x_up (4)" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_nothing_to_score_is_inconclusive(cli, log, tmp_path):
    finished = cli("score", TILT, log("x_up.csv", 1000, rows=3), "--ignore-initial", "--html", tmp_path / "page.html")
    assert finished.exit_code == 4
    assert "No row has both" in finished.stdout


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--source", "oracle"], "--source takes"),
        (["--class", "up=16"], "--class takes"),
        (["--class", "up=1", "--class", "up=4"], "two numbers"),
        (["--label", "4", "--label", "8"], "2 times for 1 log"),
        (["--tree", "0"], "no tree 0"),
        (["--html", "x_up.csv"], "is an input"),
        (["--html", "no/folder.html"], "cannot be written"),
    ],
)
def test_bad_usage_is_one_message(cli, log, tmp_path, monkeypatch, flags, cause):
    monkeypatch.chdir(tmp_path)
    finished = cli("score", TILT, log("x_up.csv", 1000), *flags)
    assert (finished.exit_code, finished.stdout) == (2, "")
    assert cause in finished.stderr
