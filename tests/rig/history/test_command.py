import pytest

from rig.history.past import Series
from rig.history.wording import places
from rig_drivers.errors import BenchError
from tests.rig.history.helpers import Past, virtual_board


@pytest.fixture
def past(tmp_path):
    past = Past(tmp_path, ["[red]a", "b"])
    for night in range(7):
        letters = {"[red]a/tilt": "PPPPPPF"[night], "b/tilt": "PPPPPEP"[night], "b/turn": "PPPRPII"[night]}
        past.night(letters, days_ago=6 - night, figures={"clock_error": 0.01 if night < 4 else 0.02})
    return past


def test_json_names_what_is_new_old_fixed_flaky_and_drifting(past, cli):
    found = cli("history", "--bench", past.path, "--json").json
    named = {key: [(each["board"], each["case"]) for each in found[key]] for key in ("still_failing", "fixed", "flaky")}
    assert named == {"still_failing": [("b", "turn")], "fixed": [("b", "tilt")], "flaky": [("b", "turn")]}
    [new] = found["new_failures"]
    assert (new["board"], new["culprit"], new["since"]["run"], new["virtual"]) == ("[red]a", "chip", "run-7", True)
    assert {(each["measurement"], each["earlier"], each["recent"]) for each in found["drift"]} == {
        ("clock_error", 0.01, 0.02)
    }
    assert found["verdict"] == "fail"


def test_the_text_says_the_same_with_names_as_they_are(past, cli):
    text = cli("history", "--bench", past.path).stdout
    assert text.startswith("FAIL          1 fail (1 new), 1 inconclusive, 2 pass")
    for words in (
        "tilt on [red]a (virtual), since",
        "Likely cause: chip",
        "was error",
        "needed a retry",
        "+1.00 % to +2.00 %",
    ):
        assert words in text


def test_a_board_and_a_case_narrow_it_and_list_each_result(past, cli):
    text = cli("history", "--bench", past.path, "--board", "b", "--case", "tilt").stdout
    assert "[red]a" not in text
    assert text.count(", clock error +") == 7


def test_a_mistyped_name_is_refused(past, cli):
    finished = cli("history", "--bench", past.path, "--case", "tlit")
    assert (finished.exit_code, finished.stdout) == (2, "")
    assert "did you mean 'tilt'" in finished.stderr


def test_an_empty_history_is_not_green(tmp_path, cli):
    assert cli("history", "--bench", Past(tmp_path).path).stdout.startswith("INCONCLUSIVE  Nothing has run yet.")


def test_rig_run_enters_its_results_and_applies_the_retention_rule(tmp_path, cli):
    past = Past(tmp_path, {"a": virtual_board(fault="stuck_mlc")}, ["tilt"], retention={"days": 1})
    old = past.night(days_ago=2)
    run = cli("run", "--bench", past.path, "--json").json
    assert not list((past.reports / old.id).rglob("capture.sqlite"))
    found = cli("history", "--bench", past.path, "--json").json
    assert [(each["since"]["run"], each["last_pass"]["run"]) for each in found["new_failures"]] == [(run["id"], old.id)]
    assert found["cells"][0]["results"][0]["measurements"] == run["results"][0]["measurements"] != {}


def test_a_history_that_cannot_take_the_newest_runs_still_shows_the_rest(tmp_path, cli, monkeypatch):
    def full(_):
        raise BenchError("the disk is full")

    past = Past(tmp_path)
    past.night()
    monkeypatch.setattr("rig.history.overview.add_missing_runs", full)
    found = cli("history", "--bench", past.path, "--json").json
    assert (found["verdict"], len(found["runs"])) == ("error", 1)
    assert found["problems"] == ["The newest runs are missing: the disk is full"]


def test_no_case_is_named_on_a_board_that_does_not_have_it():
    pairs = [("a", "tilt"), ("b", "tilt"), ("b", "turn"), ("c", "tilt")]
    assert places([Series(*pair, "lsm6dsox", False) for pair in pairs]) == "tilt on a, c; tilt, turn on b"


def test_a_missing_trace_costs_only_its_own_board(tmp_path, cli):
    past = Past(tmp_path)
    past.night()
    gone = {"chip": "lsm6dsox", "bus": {"type": "replay", "trace": "gone.trace"}}
    past.rewrite(boards={**past.data["boards"], "b": gone})
    history = cli("history", "--bench", past.path, "--json").json
    assert [(cell["board"], cell["verdict"]) for cell in history["cells"]] == [("a", "pass")] * 2 + [("b", "pass")] * 2
    assert (history["verdict"], "Board 'b' cannot run" in history["problems"][0]) == ("error", True)
