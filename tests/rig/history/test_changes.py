"""`on_change`, on a made-up past."""

import json
import sys
from dataclasses import replace

import pytest

from rig.history import changes
from rig.history.intake import record_run
from rig_drivers.errors import InputError
from tests.rig.history.helpers import Past

KEEP_INPUT = [sys.executable, "-S", "-c", "import sys; open(sys.argv[1], 'w').write(sys.stdin.read())", "$told; x"]


@pytest.fixture
def past(tmp_path):
    return Past(tmp_path, cases=["tilt"], on_change=KEEP_INPUT)


def told(past, run):
    """The summary that the command got, if it ran."""
    path = past.path.with_name("$told; x")
    path.unlink(missing_ok=True)
    changes.notify_changes(past.bench, run, past.reports / run.id)
    return json.loads(path.read_text()) if path.exists() else None


@pytest.mark.parametrize(
    ("letters", "expected"), [("PPFFPP", "..B.F."), ("EEFP", "B.BF"), ("PUIUIP", "..B..F"), ("PRP", "...")]
)
def test_it_runs_once_when_a_case_breaks_and_once_when_it_is_fixed(past, letters, expected):
    summaries = [told(past, past.night({"a": letter})) for letter in letters]
    assert "".join("." if each is None else "B" if each["new_failures"] else "F" for each in summaries) == expected


def test_the_summary_has_what_changed_and_the_verdict_of_the_whole_bench(past):
    past.night({"a": "F", "b": "F"})
    run = replace(past.make_run(only="b"), left_out=1)
    record_run(run, past.write_folder(run), None)
    summary = told(past, run)
    assert summary["text"] == "Fixed: tilt on b (virtual). The bench now has 1 fail (1 new), 1 pass."
    assert (summary["verdict"], summary["run"]["verdict"], summary["run"]["partial"]) == ("fail", "pass", True)
    assert [(each["board"], each["was"]) for each in summary["fixed"]] == [("b", "fail")]
    assert (summary["new_failures"], [each["board"] for each in summary["still_failing"]]) == ([], ["a"])


def test_a_failure_that_a_killed_run_saw_first_is_told_by_the_next_run(past):
    past.night(days_ago=2)
    past.write_folder(past.make_run({"a": "F"}, days_ago=1), killed=True)
    past.overview()
    assert told(past, past.night({"a": "F"}))["text"].startswith("Broke: tilt on a")


def test_a_problem_of_the_run_itself_is_a_change_and_no_partial_run_hides_it(past):
    for run, words in (
        (replace(past.make_run(), problems=("pytest died",)), "pytest died"),
        (past.make_run(), "is gone"),
    ):
        record_run(run, past.write_folder(run), None)
        assert words in told(past, run)["text"]
        partial = replace(past.make_run(only="a"), left_out=1)
        record_run(partial, past.write_folder(partial), None)
        assert (told(past, partial), past.overview().verdict) == (None, run.verdict)


@pytest.mark.parametrize(
    ("code", "words"),
    [("exit(7)", "ended with status 7"), ("while True: pass", "did not end"), (None, "cannot be run")],
)
def test_a_command_that_fails_is_named(past, monkeypatch, caplog, code, words):
    monkeypatch.setattr(changes, "COMMAND_SECONDS", 0.2 if words == "did not end" else 60)
    past.rewrite(on_change=[sys.executable, "-c", code] if code else ["./absent"])
    run = past.night({"a": "F"})
    changes.notify_changes(past.bench, run, past.reports / run.id)
    assert words in caplog.text


def test_a_whole_run_that_cannot_begin_is_told_but_not_a_mistyped_selection(past, cli):
    past.rewrite(tests=["absent.py"])
    summary = past.path.with_name("$told; x")
    assert (cli("run", "--bench", past.path, "--board", "c").exit_code, summary.exists()) == (2, False)
    assert cli("run", "--bench", past.path).exit_code == 2
    assert "absent.py" in json.loads(summary.read_text())["text"]


def test_a_shell_line_is_refused(past):
    with pytest.raises(InputError, match=r"line \d+: on_change: should be a list, such as \[mail, me\]"):
        past.rewrite(on_change="mail me")
