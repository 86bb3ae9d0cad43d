import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pytest

from rig.history.database import transaction
from rig.history.intake import add_missing_runs, record_run, run_lock, runs_in_progress
from rig.history.store import FORMAT, open_history
from rig.results.names import HISTORY_NAME
from rig.results.record import CUT_SHORT
from rig_drivers.errors import BenchError, InputError
from tests.rig.history.helpers import Past


@pytest.fixture
def past(tmp_path):
    return Past(tmp_path)


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


def test_a_result_comes_back_with_its_config_rig_version_and_measurements(past):
    run = past.night({"a/tilt": "R"}, version="2.5", figures={"clock_error": 0.012, "odd": float("nan")})
    [cell] = past.overview(board="a", case="tilt").cells
    [entry] = cell.entries
    assert cell.series == ("a", "tilt", "lsm6dsox", True)
    assert (entry.run.id, entry.run.started, entry.run.rig_version) == (run.id, run.started, "2.5")
    assert (entry.config_digest, entry.attempts) == (past.jobs[0].config_digest, 2)
    assert entry.measurements == {"clock_error": 0.012}


def test_names_stay_text_in_sql(tmp_path):
    name = "a'); DROP TABLE results; --"
    past = Past(tmp_path, boards=[name, "%"])
    past.night({name: "F"})
    assert {diagnosis.series.board for diagnosis in past.overview().diagnoses} == {name}


def test_a_run_is_stored_once(past):
    run = past.night()
    record_run(run, past.reports / run.id, None)
    assert sql(past.reports / HISTORY_NAME, "SELECT count(*) FROM results") == [(4,)]


def test_reading_creates_nothing(past):
    assert past.overview().runs == []
    assert not past.reports.exists()


def newer(path):
    with transaction(path, FORMAT, write=True) as database:
        database.execute("PRAGMA user_version = 2")


def cut_short(path):
    with transaction(path, FORMAT, write=True):
        pass
    path.write_bytes(path.read_bytes()[:5000])


@pytest.mark.parametrize("write", [False, True])
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (newer, "history format 2, which needs a newer mlc-rig"),
        (cut_short, "this history is damaged"),
        (lambda path: sql(path, "CREATE TABLE mine (x)"), "is not a history made by mlc-rig"),
        (lambda path: path.write_text("my notes\n" * 200), "is not a history made by mlc-rig"),
        (lambda path: path.write_text("x"), "is not a history made by mlc-rig"),
    ],
)
def test_a_newer_foreign_or_damaged_file_is_refused_and_left_untouched(tmp_path, make, message, write):
    path = tmp_path / HISTORY_NAME
    make(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message), open_history(tmp_path, write=write):
        pass
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_a_full_disk_is_a_clear_error_and_loses_nothing(past):
    past.night()

    def fill():
        with transaction(past.reports / HISTORY_NAME, FORMAT, write=True) as database:
            database.execute("DELETE FROM results")
            database.execute("PRAGMA max_page_count = 1")
            database.execute("UPDATE runs SET tally = zeroblob(1000000)")

    with pytest.raises(BenchError, match="the disk is full"):
        fill()
    assert past.overview().verdict == "pass"


def test_writers_that_start_together_on_no_file_all_get_in(past):
    runs = [past.make_run() for _ in range(8)]
    folders = [past.write_folder(run) for run in runs]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(record_run, runs, folders, [None] * 8))
    assert sql(past.reports / HISTORY_NAME, "SELECT count(*), count(DISTINCT run) FROM results") == [(32, 8)]


def test_a_writer_killed_halfway_leaves_the_history_as_it_was(past):
    past.night()
    path = past.reports / HISTORY_NAME
    before = path.read_bytes()
    script = """
import os, pathlib, sys
from rig.history.database import Format, transaction
with transaction(pathlib.Path(sys.argv[1]), Format("history", b"MLCH", 1, ""), write=True) as database:
    database.execute("PRAGMA cache_size = 1")
    database.execute("UPDATE results SET verdict = 'fail', reason = zeroblob(1000000)")
    os.kill(os.getpid(), 9)
"""
    assert subprocess.run([sys.executable, "-c", script, path], check=False).returncode == -9
    assert path.read_bytes() != before
    assert past.overview().verdict == "pass"
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]


def test_a_killed_run_is_not_green_even_if_every_case_had_passed(past):
    past.night(days_ago=0.1)
    past.write_folder(past.make_run(), killed=True)
    overview = past.overview()
    assert (overview.runs[0].ending, overview.runs[0].verdict) == ("killed", "error")
    assert {(cell.verdict, cell.stale_reason) for cell in overview.cells} == {
        ("inconclusive", "its last run was killed")
    }


def test_a_failure_found_by_a_killed_run_counts(past):
    past.write_folder(past.make_run({"a/tilt": "F", "b": "U"}), killed=True)
    assert past.overview().verdict == "fail"


def test_a_run_under_way_is_not_taken_for_killed(past):
    run = past.make_run({"b": "U"})
    with run_lock(past.reports / run.id):
        past.write_folder(run, killed=True)
        assert (past.overview().runs, runs_in_progress(past.reports)) == ([], [run.id])
    assert ([each.id for each in past.overview().runs], runs_in_progress(past.reports)) == ([run.id], [])


def test_a_killed_run_is_entered_before_the_next_one_begins(past):
    killed, later = past.make_run(days_ago=1), past.make_run()
    past.write_folder(killed, killed=True)
    with run_lock(past.reports / later.id):
        record_run(later, past.write_folder(later), None)
    assert [run.id for run in past.overview().runs] == [later.id, killed.id]


def test_a_lost_history_is_rebuilt_from_the_run_folders_in_order(past):
    runs = past.nights("a", "P" * 9 + "FF")
    shutil.copytree(past.reports / runs[0].id, past.reports / "latest")
    (past.reports / HISTORY_NAME).unlink()
    overview = past.overview()
    assert [run.id for run in overview.runs] == [run.id for run in runs[:0:-1]]
    assert overview.diagnoses[0].streak.since.run.id == runs[-2].id


@pytest.mark.parametrize("damage", ["{", '"half"'])
def test_an_unreadable_run_folder_is_named_and_the_rest_get_in(past, damage):
    results = past.write_folder(past.make_run(figures={"marginal_share": 0.5})) / "results.json"
    results.write_text(results.read_text().replace(": 0.5", f": {damage}"))
    good = past.write_folder(past.make_run())
    [message] = add_missing_runs(past.reports)
    assert "run-1" in message
    assert [run.id for run in past.overview().runs] == [good.name]


@pytest.mark.parametrize("cut_short", [False, True])
def test_the_wording_of_a_reason_does_not_decide_whether_a_result_counts(tmp_path, cut_short):
    past = Past(tmp_path, boards=["a"], cases=["tilt"])
    run = past.make_run({"a": "E"})
    result = replace(run.results[0].result, reason="Stopped." if cut_short else CUT_SHORT)
    past.write_folder(
        replace(run, interrupted=True, results=(replace(run.results[0], result=result, cut_short=cut_short),))
    )
    assert past.overview().cells[0].entries[0].judged is not cut_short
