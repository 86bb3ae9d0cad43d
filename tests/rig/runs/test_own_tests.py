"""The user's own tests under `rig run`: one night with every way that a test can end."""

import html
import json
import re
import sys
from types import SimpleNamespace

import pytest

from rig.bench.file import load_bench
from rig.bench.selection import Selection
from rig.recording.capture.reader import read_capture
from rig.results.record import read_run
from rig.runs import project
from rig_drivers.errors import InputError
from tests.rig.runs.helpers import SOX_TILT, finish, moving, start_run, write_bench

CONFTEST = """
import pytest, rig

@pytest.fixture
def config():
    return rig.load_config("tilt_lsm6dsox.ucf")

@pytest.fixture
def untidy():
    yield
    raise OSError("left a mess")
"""
TESTS = """
import ctypes, os, pytest, rig

on = lambda name, **keys: pytest.mark.rig(name=name, **keys)

@on(["good", "stuck", "gone"])
def test_agrees(board, config):
    print("<b>printed</b>")
    assert rig.compare(config, board.record(config, 8))

@on("good")
@pytest.mark.parametrize("rate", [26, 52])
def test_rate(board, rate):
    assert rate == 26, "<img src=x>"

@on("good")
class TestOdd:
    def test_bug(self, board): 1 / 0
    def test_skip(self, board): pytest.skip("not today")
    @pytest.mark.xfail
    def test_xfail(self, board): assert False
    def test_exit(self, board): pytest.exit("enough", returncode=0)
    def test_teardown(self, board, untidy): pass
    def test_patch(self, board): rig.compare = None
    def test_after_patch(self, board): assert rig.compare

@on("crashing")
def test_crash(board): os._exit(0)

@on("hanging", seconds=0.5)
def test_hang(board):
    while True: ctypes.PyDLL(None).sleep(1000)

def test_without_a_board(): assert False
"""
EXPECTED = {
    ("good", "test_agrees"): ("pass", 1, "The test passed, with 1 check."),
    ("stuck", "test_agrees"): ("fail", 1, "Chip and emulator differ"),
    ("gone", "test_agrees"): ("error", 3, ""),
    ("good", "test_rate[26]"): ("pass", 1, "The test passed."),
    ("good", "test_rate[52]"): ("fail", 1, "test_mine.py, line 14: AssertionError: <img src=x>"),
    ("good", "TestOdd::test_bug"): ("error", 1, "line 18: ZeroDivisionError"),
    ("good", "TestOdd::test_skip"): ("inconclusive", 1, "not today"),
    ("good", "TestOdd::test_xfail"): ("inconclusive", 1, "expected failure"),
    ("good", "TestOdd::test_exit"): ("error", 1, "before the test had passed"),
    ("good", "TestOdd::test_teardown"): ("error", 1, "conftest.py, line 11: OSError: left a mess"),
    ("good", "TestOdd::test_patch"): ("pass", 1, ""),
    ("good", "TestOdd::test_after_patch"): ("pass", 1, ""),
    ("crashing", "test_crash"): ("error", 3, "died while running the test"),
    ("hanging", "test_hang"): ("error", 3, "Stopped at its deadline of 1.5 s while running the test."),
}


def write_project(folder, boards, source, cases=(), **keys):
    path = write_bench(folder, boards, cases)
    path.write_text(path.read_text() + "".join(f"{key}: {json.dumps(value)}\n" for key, value in keys.items()))
    (folder / "test_mine.py").write_text(source)
    return path


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (home := folder / "bench").mkdir()
    boards = {"good": moving(), "stuck": moving(fault="stuck_mlc"), "gone": moving(fault="unplug")}
    boards |= {"crashing": moving(), "hanging": moving(grace=0.5)}
    write_project(home, boards, TESTS, [{**SOX_TILT, "boards": ["crashing"]}], tests=["test_mine.py"])
    (home / "conftest.py").write_text(CONFTEST)
    (home / "pytest.ini").write_text("[pytest]\naddopts = -k nothing")
    process = start_run(folder, "--bench", "bench/rig.yaml", "--jobs", "2", PYTEST_ADDOPTS="-k nothing")
    stdout, stderr = finish(process)
    assert stderr == ""
    latest = home / "reports/latest"
    results = {(each.job.board, each.job.case.partition("::")[2]): each for each in read_run(latest).results}
    return SimpleNamespace(home=home, latest=latest, results=results, stdout=stdout, status=process.returncode)


@pytest.mark.parametrize("job", EXPECTED, ids="-".join)
def test_each_ending_has_its_verdict_and_only_the_bench_gets_retries(night, job):
    each, (verdict, attempts, words) = night.results[job], EXPECTED[job]
    assert (each.result.verdict, len(each.attempts), words in each.result.reason) == (verdict, attempts, True), each


def test_the_run_has_the_worst_verdict_and_names_tests_that_it_left_out(night):
    assert (night.status, night.results.keys() - EXPECTED.keys()) == (1, {("crashing", "")})
    assert "are not run: 1, such as test_mine.py::test_without_a_board." in night.stdout


def test_a_test_leaves_its_capture_its_log_and_a_page_where_text_stays_text(night):
    each = night.results["stuck", "test_agrees"]
    assert read_capture(night.latest / each.capture).recording.origin.board == "stuck"
    assert "verify:" in (night.latest / each.job.folder / "hardware.log").read_text()
    page = (night.latest / each.report).read_text()
    assert (html.escape("<b>printed</b>") in page, "<iframe" in page) == (True, True)
    assert "<img src=x>" not in (night.latest / night.results["good", "test_rate[52]"].report).read_text()


def test_a_hang_says_where_it_was(night):
    assert "in test_hang" in (night.latest / night.results["hanging", "test_hang"].job.folder / "agent.log").read_text()


def test_the_history_follows_a_test_and_sees_its_file_change(night, cli):
    (night.home / "conftest.py").write_text(CONFTEST + "# edited")
    history = cli("history", "--bench", night.home / "rig.yaml", "--case", "test_mine.py::test_agrees", "--json").json
    assert {each["board"]: each["culprit"] for each in history["new_failures"]} == {"stuck": "chip", "gone": "bench"}
    assert {each["reason"] for each in history["stale"]} == {"its test has changed since it last ran"}


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("\nimport absent", r"test_mine.py, line 2: cannot be imported: ModuleNotFoundError"),
        ("import os; os._exit(9)", "pytest ended with status 9"),
        ("raise SystemExit(0)", "importing the tests failed"),
        ("import pytest; pytest.importorskip('absent')", "is skipped as a whole"),
        ("def test_plain(): pass", r"rig.yaml, line \d+: test_mine.py has no test that takes"),
        ("import pytest\n@pytest.mark.rig(tag='x')\ndef test(board): pass", "test_mine.py, line 2: there is no board"),
    ],
)
def test_a_file_that_cannot_give_cases_is_a_problem_and_the_other_cases_stay(tmp_path, source, words):
    bench = load_bench(write_project(tmp_path, {"a": moving()}, source, [SOX_TILT], tests=["test_mine.py"]))
    [problem] = Selection().test_problems(bench)
    assert re.search(words, problem)
    assert [case.name for _, case in Selection().choose_cases(bench)] == ["tilt"]
    assert (Selection(cases=["tilt"]).test_problems(bench), Selection(cases=["tilt"]).left_out(bench)) == ((), 1)
    with pytest.raises(InputError, match=words):
        Selection(cases=["test_mine.py::test"]).choose_cases(bench)


def test_a_file_that_cannot_be_imported_makes_the_run_an_error_in_every_report_and_the_rest_runs(tmp_path, cli):
    tell = [sys.executable, "-S", "-c", "print(input())"]
    path = write_project(tmp_path, {"a": moving()}, "\nimport absent", tests=["."], on_change=tell)
    (tmp_path / "test_other.py").write_text("def test_fine(board): pass")
    finished, latest = cli("run", "--bench", path, "--json"), tmp_path / "reports/latest"
    assert (finished.exit_code, [each["verdict"] for each in finished.json["results"]]) == (3, ["pass"])
    [problem] = finished.json["problems"]
    assert problem.startswith("Some tests cannot run: test_mine.py, line 2: cannot be imported")
    for name in ("junit.xml", "report.html", "on_change.log"):
        assert "test_mine.py, line 2" in (latest / name).read_text(), name
    assert 'is-error">error</a> 1 pass' in (latest / "report.html").read_text()
    history = cli("history", "--bench", path, "--json").json
    assert (history["verdict"], history["problems"]) == ("error", [problem])


def test_a_conftest_that_cannot_be_imported_is_one_problem_and_alone_leaves_nothing_to_run(tmp_path):
    bench = load_bench(write_project(tmp_path, {"a": moving()}, "def test(board): pass", tests=["test_mine.py"]))
    (tmp_path / "conftest.py").write_text("import absent")
    assert len(bench.load_tests().problems) == 1
    with pytest.raises(InputError, match=r"conftest.py, line 1: cannot be imported"):
        Selection().choose_cases(bench)


def test_a_listed_file_must_exist(tmp_path):
    with pytest.raises(InputError, match=r"rig.yaml, line \d+: there is no file or folder"):
        load_bench(write_project(tmp_path, {"a": moving()}, "", tests=["absent.py"])).load_all()


def test_long_names_stay_apart(tmp_path):
    source = "".join(f"def test_{word}_{'x' * 70}(board): pass\n" for word in ("one", "two"))
    cases = load_bench(write_project(tmp_path, {"a": moving()}, source, tests=["."])).load_all()
    assert len({case.name for case in cases}) == 2


def test_a_host_gets_no_hidden_files_environments_or_reports_and_no_more_than_the_limit(tmp_path, monkeypatch):
    for name in ("data/a.csv", ".env", "venv/pyvenv.cfg", "reports/history.sqlite", "data/__pycache__/a.pyc"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("12345")
    (tmp_path / "data/loop").symlink_to(tmp_path)
    assert project.Project.gather(tmp_path, [tmp_path]).files == (tmp_path / "data/a.csv",)
    monkeypatch.setattr(project, "MAX_BYTES", 4)
    with pytest.raises(InputError, match="name what they need in 'test_files'"):
        project.Project.gather(tmp_path, [tmp_path])
