import random
from dataclasses import replace
from datetime import timedelta

import pytest

from rig.bench.collection import Collection
from rig.bench.file import Bench, load_bench
from rig.cases.own_test import PytestCase
from rig.history.cells import WINDOW
from rig.history.intake import record_run
from rig.history.overview import read_overview
from rig.history.wording import incidents
from rig.results.record import now
from tests.rig.history.helpers import REAL_BOARD, Past, virtual_board


@pytest.fixture
def past(tmp_path):
    return Past(tmp_path)


@pytest.fixture
def one(tmp_path):
    return Past(tmp_path, ["a"], ["tilt"])


def culprits(past, **keys):
    return {diagnosis.culprit for diagnosis in past.overview(**keys).diagnoses}


@pytest.mark.parametrize(
    ("letters", "since", "new"),
    [("PPF", 2, True), ("F", 0, True), ("PFF", 1, False), ("FPFEF", 2, False), ("PEF", 2, True), ("PFUF", 1, False)],
)
def test_a_failure_dates_from_the_first_after_the_last_pass(one, letters, since, new):
    runs = one.nights("a", letters)
    [diagnosis] = one.overview().diagnoses
    assert (diagnosis.streak.since.run.id, diagnosis.streak.new) == (runs[since].id, new)


def test_since_when_reaches_back_beyond_the_results_shown(one):
    runs = one.nights("a", "P" + "F" * (WINDOW + 2))
    [diagnosis] = one.overview().diagnoses
    assert (diagnosis.streak.last_pass.run.id, diagnosis.streak.since.run.id) == (runs[0].id, runs[1].id)


def test_neither_an_error_nor_an_interrupted_run_hides_a_failure(past):
    failed = past.night({"a/tilt": "F", "b/tilt": "F"})
    past.night({"a/tilt": "U", "b/tilt": "E"})
    interrupted, erring = past.overview().diagnoses
    assert interrupted.streak.latest.verdict == "fail"
    assert erring.streak.earlier_failure.run.id == failed.id


@pytest.mark.parametrize(
    ("before", "letters", "culprit"),
    [
        ({}, {"a": "F"}, "chip"),
        ({}, {"a/tilt": "F"}, "chip"),
        ({}, {"a": "E"}, "bench"),
        ({}, {"a/tilt": "I"}, "bench"),
        ({}, {"tilt": "F"}, "config"),
        ({}, {"a": "F", "b": "F"}, "bench"),
        ({"old_config": ["tilt"]}, {"tilt": "F"}, "config"),
        ({"old_config": ["tilt"]}, {"tilt": "E"}, "config"),
        ({"old_config": ["tilt"]}, {"tilt": "I"}, "config"),
        ({"old_config": ["tilt"]}, {"a/tilt": "F"}, "chip"),
        ({"old_config": ["tilt"]}, {"a": "E"}, "bench"),
        ({"version": "0.9"}, {"tilt": "F"}, "bench"),
    ],
)
def test_the_culprit_follows_from_what_else_changed_or_failed(past, before, letters, culprit):
    past.night(**before)
    past.night(letters)
    assert culprits(past) == culprits(past, board="a", case="tilt") == {culprit}


@pytest.mark.parametrize(("letters", "culprit"), [("F", "unknown"), ("PF", "chip")])
def test_a_lone_case_has_only_its_own_past_to_go_by(one, letters, culprit):
    one.nights("a", letters)
    assert culprits(one) == {culprit}


def test_a_virtual_pass_does_not_clear_a_config_that_fails_on_a_real_board(tmp_path):
    past = Past(tmp_path, {"real": REAL_BOARD, "demo": virtual_board()})
    past.night(old_config=["tilt"])
    past.night({"real/tilt": "F"})
    assert culprits(past) == {"config"}


def test_a_dead_board_is_one_incident(past):
    past.night({"a": "E", "b/turn": "F"})
    assert [len(group) for group in incidents(past.overview().diagnoses)] == [1, 2]


@pytest.mark.parametrize(
    ("letters", "fixed", "flaky"),
    [
        ("PPPP", False, False),
        ("PFFP", True, False),
        ("PFPP", False, False),
        ("PUP", False, False),
        ("PFPF", False, True),
        ("EPEP", True, True),
        ("PRPP", False, True),
        ("R" + "P" * 10, False, False),
    ],
)
def test_fixed_and_flaky(one, letters, fixed, flaky):
    one.nights("a", letters)
    overview = one.overview()
    assert (bool(overview.fixed), bool(overview.flaky)) == (fixed, flaky)


def test_verdicts_that_turn_with_the_config_are_not_flaky(one):
    for _ in range(2):
        one.night({"a": "F"}, old_config=["tilt"])
        one.night()
    assert one.overview().flaky == []


def noisy(middle, spread, nights):
    chance = random.Random(3)
    return [chance.gauss(middle, spread) for _ in range(nights)]


@pytest.mark.parametrize(
    ("key", "values", "drifts"),
    [
        ("clock_error", [*noisy(0.01, 5e-5, 8), 0.013, 0.013], True),
        ("clock_error", [0.01 - night * 2e-4 for night in range(20)], True),
        ("clock_error", [*noisy(0.01, 5e-5, 8), 0.02], False),
        ("clock_error", noisy(0.01, 3e-3, 20), False),
        ("latency_median_s", [0.002] * 4 + [0.003] * 3, True),
        ("latency_median_s", [0.002] * 4 + [0.0021] * 3, False),
        ("marginal_share", [0.0] * 4 + [0.1] * 3, True),
        ("marginal_share", [0.0] * 4 + [0.026] * 3, False),
    ],
)
def test_a_step_or_a_creep_is_drift_but_noise_and_one_odd_night_are_not(one, key, values, drifts):
    for value in values:
        one.night(figures={key: value})
    assert [drift.measure.key for _, drift in one.overview().drifts] == [key] * drifts


def test_a_new_config_may_change_the_marginal_share_but_not_the_clock(one):
    for step in 0, 0, 0, 0, 1, 1, 1:
        one.night(old_config=["tilt"] * (not step), figures={"marginal_share": step / 5, "clock_error": step / 100})
    assert [drift.measure.key for _, drift in one.overview().drifts] == ["clock_error"]


@pytest.mark.parametrize(
    ("night", "stale_reason"),
    [
        ({"days_ago": 1.2}, "not run for over 26 hours"),
        ({"days_ago": -2}, "its last run is dated in the future"),
        ({"only": "a"}, "never run"),
        ({"old_config": ["tilt"]}, "its config has changed since it last ran"),
        ({"letters": {"b": "U"}}, "its last run ended before it had a verdict"),
    ],
)
def test_a_night_without_fresh_evidence_is_not_green(past, night, stale_reason):
    past.night(**night)
    overview = past.overview()
    assert (overview.verdict, list(overview.stale)) == ("inconclusive", [stale_reason])


def test_a_missed_scheduled_night_is_stale_at_once(past):
    past.rewrite(schedule={"at": f"{now() + timedelta(hours=2):%H:%M}", "timezone": "UTC"})
    past.night()
    verdicts = [read_overview(past.bench, past.reports, now() + timedelta(hours=hours)).verdict for hours in (1, 3)]
    assert verdicts == ["pass", "inconclusive"]


def test_a_pass_under_a_fast_clock_does_not_hide_later_failures(one):
    one.night(days_ago=-400)
    one.night({"a": "F"})
    assert one.overview().verdict == "fail"


def test_a_board_that_becomes_real_does_not_inherit_virtual_passes(one):
    one.night()
    one.rewrite(boards={"a": REAL_BOARD})
    assert list(one.overview().stale) == ["never run"]


def test_a_broken_config_is_an_error_beside_the_known_results(past):
    past.night()
    past.path.write_text(past.path.read_text().replace("turn_lsm6dsox", "gone"))
    past.bench = load_bench(past.path)
    overview = past.overview()
    assert (overview.verdict, len(overview.cells)) == ("error", 4)
    assert "there is no config file" in overview.problems[0]


def test_a_problem_with_the_last_run_itself_is_an_error(past):
    run = replace(past.make_run(), problems=("junit.xml cannot be written",))
    record_run(run, past.write_folder(run), None)
    assert past.overview().verdict == "error"


@pytest.mark.parametrize(
    ("case", "test", "culprit"), [("E", "E", "bench"), ("F", "F", "chip"), ("P", "E", "unknown"), ("P", "F", "unknown")]
)
def test_the_cause_for_a_users_test_comes_from_the_boards_other_cases(tmp_path, monkeypatch, case, test, culprit):
    (file := tmp_path / "test_mine.py").touch()
    own = PytestCase(name="mine", file=file, test="test", boards=["a"])
    monkeypatch.setattr(Bench, "load_tests", lambda _: Collection(cases=[own]))
    past = Past(tmp_path, boards=["a"], cases=["tilt"])
    past.jobs.append(replace(past.jobs[0], case="mine", config_digest=own.digest))
    past.night({"tilt": case, "mine": test})
    assert [each.culprit for each in past.overview().diagnoses if each.series.case == "mine"] == [culprit]
