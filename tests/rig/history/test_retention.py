import shutil
from dataclasses import replace

import pytest

from rig.bench.retention import RetentionSpec
from rig.history.intake import add_missing_runs, record_run
from rig.history.retention import prune
from rig.results.record import now
from rig_drivers.errors import InputError
from tests.rig.history.helpers import Past


@pytest.fixture
def past(tmp_path):
    return Past(tmp_path, ["a"], ["tilt"])


def kept(past, runs, **rule):
    prune(past.reports, RetentionSpec(**rule), now())
    return "".join("x" if (past.reports / run.id / "a/tilt/capture.sqlite").exists() else "." for run in runs)


def test_without_a_rule_nothing_is_deleted(past):
    past.night(days_ago=4000)
    past.night()
    assert len(list(past.reports.rglob("capture.sqlite"))) == 2


def test_the_rule_in_the_bench_file_takes_captures_and_leaves_reports_and_results(past):
    past.rewrite(retention={"days": 30})
    old = past.night(days_ago=31)
    (past.reports / old.id / "a/tilt/capture.sqlite-wal").touch()
    past.night()
    assert [path.name for path in (past.reports / old.id / "a/tilt").iterdir()] == ["report.html"]
    assert len(past.overview().cells[0].entries) == 2


def test_age_takes_only_passes_unless_failures_have_an_age_too(past):
    runs = past.nights("a", "FPEFPP")
    assert kept(past, runs, days=1.5) == "x.xxxx"
    assert kept(past, runs, days=0.5, failure_days=2.5) == "...x.x"


def test_size_takes_the_oldest_passes_first_and_failures_last(past):
    runs = past.nights("a", "FEIPPF")
    steps = [kept(past, runs, gigabytes=size / 1e9) for size in (6500, 5500, 4500, 3500, 2500, 1)]
    assert steps == ["xxxxxx", "xxx.xx", "xxx..x", "xx...x", "x....x", ".....x"]


def test_room_that_age_makes_counts_towards_the_size(past):
    runs = past.nights("a", "FPPP")
    assert kept(past, runs, days=2.5, failure_days=2.5, gigabytes=3500 / 1e9) == ".xxx"


def test_the_latest_run_stays_however_old(past):
    runs = [past.night(days_ago=days) for days in (300, 200, 100)]
    (past.reports / "latest").symlink_to(runs[1].id)
    assert kept(past, runs, days=1) == ".xx"


def test_a_capture_that_no_result_names_is_kept_like_a_failure(past):
    folder = past.write_folder(past.make_run(days_ago=9))
    shutil.copytree(folder / "a/tilt", folder / "a/attempt-1")
    add_missing_runs(past.reports)
    past.night()
    kept(past, [], days=1)
    assert [path.parent.name for path in folder.rglob("capture.sqlite")] == ["attempt-1"]


@pytest.mark.parametrize("moved", ["", "a", "a/tilt"])
def test_nothing_is_deleted_through_a_link_or_outside_the_run_folders(past, tmp_path, moved):
    old, _ = past.night(days_ago=9), past.night()
    (past.reports / old.id / moved).rename(tmp_path / "archive")
    (past.reports / old.id / moved).symlink_to(tmp_path / "archive")
    (past.reports / "capture.sqlite").touch()
    assert kept(past, [old], days=1) == "x"
    assert (past.reports / "capture.sqlite").exists()


def test_a_run_that_reuses_an_id_is_not_pruned_for_the_age_of_the_earlier_one(past):
    old = past.night(days_ago=9)
    again = replace(past.make_run(), id=old.id)
    shutil.rmtree(past.reports / old.id)
    record_run(again, past.write_folder(again), None)
    past.night()
    assert kept(past, [again], days=1) == "x"


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({}, "needs 'days' or 'gigabytes'"),
        ({"days": 0}, "greater than 0"),
        ({"days": True}, "valid number"),
        ({"days": 30, "failure_days": 7}, "failures are kept longest"),
        ({"day": 30}, "did you mean 'days'"),
    ],
)
def test_a_rule_that_makes_no_sense_is_refused_with_its_line(past, rule, message):
    with pytest.raises(InputError, match=rf"line \d+: .*{message}"):
        past.rewrite(retention=rule)


def test_old_reports_go_but_not_results_captures_the_latest_run_or_other_files(past):
    past.rewrite(retention={"report_days": 30})
    old = past.reports / past.night({"a": "F"}, days_ago=40).id
    for name in ("report.html", "a/tilt/hardware.log", "a/tilt/my notes.html"):
        (old / name).touch()
    past.night(days_ago=35)
    prune(past.reports, past.bench.spec.retention, now())
    left = sorted(path.name for path in old.rglob("*") if path.is_file())
    assert left == ["capture.sqlite", "my notes.html", "progress.jsonl", "results.json"]
    assert [path.parts[-4] for path in past.reports.rglob("report.html")] == ["run-2"]


def test_young_reports_stay_and_no_link_is_followed_to_a_report(past, tmp_path):
    old, young, _ = (past.reports / past.night(days_ago=days).id for days in (31, 29, 0))
    shutil.move(old / "a", tmp_path / "elsewhere")
    (old / "a").symlink_to(tmp_path / "elsewhere")
    for folder in old, young:
        (folder / "report.html").touch()
    prune(past.reports, RetentionSpec(report_days=30), now())
    assert [(folder / "report.html").exists() for folder in (old, young, old / "a/tilt")] == [False, True, True]


def test_every_capture_of_a_test_has_the_verdict_of_that_test(past):
    run = past.make_run(days_ago=40)
    folder = past.write_folder(run)
    (folder / "a/tilt/capture-2.sqlite").touch()
    record_run(run, folder, None)
    past.night()
    prune(past.reports, RetentionSpec(days=30), now())
    assert list(folder.rglob("*.sqlite")) == []
