import shutil
import sqlite3
from contextlib import closing

import pytest

from rig.bench.file import load_bench
from rig.checks.result import Result, Verdict
from rig.history.intake import record_run
from rig.results.record import Job, JobResult, Run, now
from tests.rig.history.helpers import CONFIGS, Past

SLOWER = "\nAc 10 18\n"
CHANGE = "acc rate: 26 Hz -> 12.5 Hz"


@pytest.fixture
def past(tmp_path):
    shutil.copy(CONFIGS[0], tmp_path / "tilt.ucf")
    past = Past(tmp_path)
    past.rewrite(cases=[{"name": "tilt", "config": "tilt.ucf"}])
    return past


def night(past, letter, *, append="", keep_configs=True):
    with (past.path.parent / "tilt.ucf").open("a") as file:
        file.write(append)
    past.rewrite()
    run = past.make_run({"tilt": letter})
    record_run(run, past.write_folder(run), None, [case.config for case in past.bench.load_cases() if keep_configs])


def changes(past):
    return {diagnosis.changes for diagnosis in past.overview().diagnoses}


def test_a_failure_says_what_changed_since_the_last_pass_once_for_all_boards(past, cli):
    night(past, "P")
    night(past, "F", append=SLOWER)
    night(past, "F", append="Ac 5E 00\n")
    (past.path.parent / "tilt.ucf").write_bytes(CONFIGS[1].read_bytes())
    failing = cli("history", "--bench", past.path, "--json").json["still_failing"]
    assert [each["changes"] for each in failing] == [[CHANGE, "tree 1, interrupt: INT1 -> not routed"]] * 2
    assert cli("history", "--bench", past.path).stdout.count(CHANGE) == 1


def test_an_unchanged_config_has_no_changes_and_a_rewritten_one_says_so(past):
    night(past, "P")
    night(past, "F")
    assert changes(past) == {()}
    night(past, "F", append="\nWAIT 5\n")
    assert changes(past) == {("the config's file, but not what it makes the chip do",)}


def test_a_config_that_was_not_kept_is_not_guessed(past):
    night(past, "P", keep_configs=False)
    night(past, "F", append=SLOWER)
    assert changes(past) == {("the config; one of its two versions is no longer stored",)}


def test_a_history_of_release_768b291_gets_the_old_config_from_its_capture(releases, tmp_path, cli):
    folder = shutil.copytree(releases / "768b291", tmp_path / "bench")
    with (folder / "tilt_lsm6dsox.ucf").open("a") as file:
        file.write(SLOWER)
    case = next(
        case for case in load_bench(folder / "rig.yaml").load_cases() if case.name == "tilt" and "sox" in case.boards
    )
    failed = JobResult(
        Job("sox", "tilt", "lsm6dsox", None, case.source, case.digest, True), Result(Verdict.FAIL, "No.", True)
    )
    record_run(Run("later", "", "1", now(), now(), False, (failed,)), folder / "reports/later", None, [case.config])
    failures = cli("history", "--bench", folder / "rig.yaml", "--board", "sox", "--json").json["new_failures"]
    assert [each["changes"] for each in failures] == [[CHANGE]]
    with closing(sqlite3.connect(folder / "reports/history.sqlite")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (1,), "that release can still read it"
