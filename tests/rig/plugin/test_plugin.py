import html
import re
from xml.etree import ElementTree

import pytest

from tests.paths import ROOT
from tests.rig.runs.helpers import moving, write_bench

DOCUMENTED = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.S)[1]
TAGGED = {"a": moving(tags=["top"]), "b": moving(tags=["low"]), "c": moving("ism6hg256x", tags=["top"])}


@pytest.fixture
def run(pytester, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")

    def run(source, *arguments, boards=TAGGED):
        if boards is not None:
            write_bench(pytester.path, boards, [])
        pytester.makepyfile(test_it=f"import pytest, rig\n{source}")
        return pytester.runpytest_inprocess(*arguments, "-p", "rig.plugin.hooks", "--strict-markers", "-rA")

    return run


def passed_on(result):
    return "".join(re.findall(r"PASSED test_it.py::\w+\[(.*)]", result.stdout.str()))


def test_a_test_that_passes_over_a_failed_check_is_named_in_the_summary(run):
    boards = {"good": moving(), "stuck": moving(fault="stuck_mlc")}
    result = run(DOCUMENTED.replace("assert ", "").replace("30", "8"), boards=boards)
    result.assert_outcomes(passed=2)
    assert re.findall(r"\[(\w+)] passed, though a check in it gave '(\w+)'", result.stdout.str()) == [("stuck", "fail")]


def test_the_documented_test_gives_each_board_its_verdict_in_every_report(run, pytester):
    boards = {
        "<img src=x>": moving(),
        "stuck": moving(fault="stuck_mlc"),
        "gone": moving(fault="unplug"),
        "still": {"chip": "lsm6dsox", "bus": {"type": "direct"}},
        "other": moving("ism6hg256x"),
        "far": moving(host="far"),
    }
    reports = ["--junitxml=junit.xml", "--html=page.html", "-p", "pytest_html.plugin", "-p", "pytest_metadata.plugin"]
    result = run(DOCUMENTED, *reports, boards=boards)
    result.assert_outcomes(passed=1, failed=1, errors=2)
    result.stdout.fnmatch_lines(["fail: Chip and emulator differ*", "*test_it.py:*: assert rig.compare(config, rec*"])
    result.stdout.fnmatch_lines(["mlc-rig: tests ran on virtual boards*", "mlc-rig: boards on other hosts*: far"])
    result.stdout.no_fnmatch_line("*Result(*")
    found = {}
    for case in ElementTree.parse(pytester.path / "junit.xml").iter("testcase"):
        facts = {each.get("name"): each.get("value") for each in case.iter("property")}
        found[facts["board"]] = (facts["verdict"], facts["virtual"], [each.tag for each in case][1:])
    assert found == {
        "<img src=x>": ("pass", "true", []),
        "stuck": ("fail", "true", ["failure"]),
        "gone": ("error", "true", ["error"]),
        "still": ("inconclusive", "true", ["error"]),
    }
    page = html.unescape((pytester.path / "page.html").read_text())
    assert page.count("<iframe") == 3
    assert "<img src=x>" not in page


def test_another_assertion_stays_a_failure_of_its_own(run):
    source = """
def test_it(board):
    config = rig.load_config("tilt_lsm6dsox.ucf")
    assert not rig.compare(config, board.record(config, 0.2))
    assert 1 == 2
"""
    result = run(source, "--rig-board=a")
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["E*assert 1 == 2"])


@pytest.mark.parametrize(
    ("marks", "arguments", "expected"),
    [
        ([], [], "abc"),
        (["tag='top'"], [], "ac"),
        (["name=['a', 'b']", "tag='top'"], [], "a"),
        (["chip='lsm6dsox'"], ["--rig-tag=top"], "a"),
        ([], ["--rig-board=b", "--rig-board=c", "--rig-chip=ism6hg256x"], "c"),
    ],
)
def test_marks_and_options_narrow_the_boards(run, marks, arguments, expected):
    source = "".join(f"@pytest.mark.rig({mark})\n" for mark in marks) + "def test_it(board): pass"
    assert passed_on(run(source, *arguments)) == expected


@pytest.mark.parametrize(
    ("mark", "arguments", "boards", "words"),
    [
        ("", [], None, "no such bench file; name one with --rig-bench"),
        ("", [], {}, "the bench has no boards"),
        ("", [], {"a": moving(host="far")}, "attached to another host"),
        ("", ["--rig-tag=tip"], TAGGED, "did you mean 'top'"),
        ("chip='ism6hg256x', tag='low'", [], TAGGED, "no board matches"),
        ("tags='top'", [], TAGGED, "takes only the keywords"),
        ("name=[]", [], TAGGED, "should be a string or a list"),
        ("name='a'", ["--rig-board=b"], TAGGED, "no test runs on a board with name 'b'"),
    ],
)
def test_no_board_is_an_error_and_never_a_skip(run, mark, arguments, boards, words):
    result = run(f"@pytest.mark.rig({mark})\ndef test_it(board): pass", *arguments, boards=boards)
    assert result.ret in (pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.USAGE_ERROR)
    assert words in result.stdout.str() + result.stderr.str()


def test_the_bench_may_be_named_by_a_setting_or_an_option(run, pytester):
    for name in "xy":
        write_bench(pytester.mkdir(name), {name: moving()})
    pytester.makeini("[pytest]\nrig_bench = x/rig.yaml")
    assert passed_on(run("def test_it(board): pass")) == "x"
    assert passed_on(run("def test_it(board): pass", "--rig-bench=y/rig.yaml")) == "y"


@pytest.mark.skipif(pytest.version_tuple < (9,), reason="pytest 8 does not collect what an overridden fixture needs")
def test_a_project_may_build_on_the_fixture_under_its_name(run):
    source = "@pytest.fixture\ndef board(board): return board.name\ndef test_it(board): assert board in 'abc'"
    assert passed_on(run(source)) == "abc"


def test_the_board_of_a_plugin_that_loaded_earlier_wins(run, pytester):
    pytester.makepyfile(chess="import pytest\n@pytest.fixture\ndef board(): return 'chess'")
    pytester.syspathinsert()
    run("def test_it(board): assert board == 'chess'", "-p", "chess").assert_outcomes(passed=1)


def test_once_installed_it_leaves_other_projects_alone(pytester):
    pytester.makeconftest(
        """
        import pytest
        def pytest_addoption(parser):
            for name in ("--board", "--bench", "--chip", "--tag"):
                parser.addoption(name)
        @pytest.fixture
        def board(request): return request.config.getoption("--board")
        """
    )
    pytester.makepyfile(
        """
        import sys, pytest
        def test_own_fixture(board): assert board == "chess"
        @pytest.mark.parametrize("board", ["go"])
        def test_own_parameter(board): assert board == "go"
        def test_imports():
            ours = {name for name in sys.modules if name.split(".")[0] in ("rig", "rig_drivers", "numpy", "pydantic")}
            assert ours == {"rig", "rig.plugin", "rig.plugin.hooks", "rig.plugin.fixtures"}
        """
    )
    pytester.makefile(".yaml", rig="not: [a bench")
    result = pytester.runpytest_subprocess("--board=chess", "-p", "no:hypothesispytest", "-p", "no:anyio")
    result.assert_outcomes(passed=3)
    result.stdout.no_fnmatch_line("mlc-rig:*")


@pytest.mark.parametrize(
    ("body", "outcome"),
    [
        ("assert rig.compare(config, recording)", "errors"),
        ("result = rig.compare(config, recording)\n    assert result.verdict == 'pass', 'own words'", "errors"),
        ("results = [rig.compare(config, recording)]\n    assert all(results)", "errors"),
        ("result = rig.compare(config, recording)\n    assert recording.rows < 0, 'Result('", "failed"),
    ],
)
def test_an_assert_in_another_module_is_told_by_its_values(run, pytester, body, outcome):
    pytester.makepyfile(checks=f"import rig\ndef check(config, recording):\n    {body}")
    source = """
import checks
def test_it(board):
    config = rig.load_config("tilt_lsm6dsox.ucf")
    checks.check(config, board.record(config, 0.2))
"""
    run(source, "--rig-board=a").assert_outcomes(**{outcome: 1})


def test_a_replay_is_marked_as_one(run, pytester, cli):
    write_bench(pytester.path, {"a": moving()})
    cli("capture", "tilt_lsm6dsox.ucf", "--board", "a", "-o", "a.sqlite", "--trace", "a.trace")
    trace = pytester.path / "a.trace"
    trace.write_text(trace.read_text().replace("source virtual", "source hardware"))
    boards = {"a": {"chip": "lsm6dsox", "bus": {"type": "replay", "trace": "a.trace"}}}
    result = run(DOCUMENTED, "--junitxml=junit.xml", boards=boards)
    result.assert_outcomes(passed=1)
    result.stdout.fnmatch_lines(["Note: The bus traffic was replayed*", "mlc-rig: board 'a' is a replay*"])
    assert 'name="replayed" value="true"' in (pytester.path / "junit.xml").read_text()
