"""One rule guards every output of every command."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from rig.cli.app import app, command_group, main
from rig.results.output_guard import FileKind
from tests.paths import FIXTURES
from tests.rig.history.helpers import Past

RECORD = "tilt.ucf --board a --seconds 0.2"
WRITERS = {
    f"capture {RECORD} -o": "night",
    f"capture {RECORD} -o new --trace": "old.trace",
    f"validate {RECORD} --trace": "old.trace",
    f"timing {RECORD} --trace": "old.trace",
    "doctor --board a --trace": "old.trace",
    "build tilt.yaml -o": "tilt.ucf",
    "inspect tilt.ucf --spec": "tilt.yaml",
    "export night -o": None,
    "emulate tilt.ucf night -o": None,
    "compare tilt.ucf night --html": None,
    "score tilt.ucf night --label 0 --html": None,
}
"""Each with the one file below that is of its output's kind."""
KEPT = (
    "reports/history.sqlite",
    "reports/run-1/results.json",
    "other",
    "night",
    "old.trace",
    "tilt.ucf",
    "tilt.yaml",
    "rig.yaml",
)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    Past(folder).night()
    shutil.copy(FIXTURES / "configs/tilt_lsm6dsox.ucf", folder / "tilt.ucf")
    shutil.copy(FIXTURES / "specs/tilt_lsm6dsox.yaml", folder / "tilt.yaml")
    shutil.copy(FIXTURES / "specs/tilt.txt", folder)
    with closing(sqlite3.connect(folder / "other")) as database:
        database.execute("CREATE TABLE own (value)")
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit, match="0"):  # noqa: PT012
        patch.chdir(folder)
        main(f"capture {RECORD} -o night --trace old.trace".split())
    return folder


@pytest.fixture
def files(original, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(original, tmp_path / "copy"))


@pytest.mark.parametrize(("line", "own"), WRITERS.items())
def test_no_output_replaces_a_file_of_another_kind(files, cli, line, own):
    for name in set(KEPT) - {own}:
        before = Path(name).read_bytes()
        finished = cli(*line.split(), name)
        assert (finished.exit_code, name in finished.stderr, Path(name).read_bytes() == before) == (2, True, True), name


@pytest.mark.parametrize(
    "line", [line for line in WRITERS if line.startswith(("capture", "build", "inspect", "emulate"))]
)
def test_an_output_replaces_its_own_kind(files, cli, line):
    assert [cli(*line.split(), WRITERS[line] or "out.csv").exit_code for _ in range(2)] == [0, 0]


@pytest.mark.parametrize("text", ["version: 1\nboard: {a: {chip: lsm6dsox}}", "jobs: {test: {runs-on: bench}}"])
def test_a_spec_does_not_replace_a_mistyped_bench_or_another_tools_yaml(files, cli, text):
    Path("other.yaml").write_text(text)
    assert (cli("inspect", "tilt.ucf", "--spec", "other.yaml").exit_code, Path("other.yaml").read_text()) == (2, text)


def test_an_output_does_not_replace_an_input_under_another_name(files, cli):
    assert cli("export", "night", "-o", "log.csv").exit_code == 0
    before = Path("log.csv").read_text()
    Path("link.csv").symlink_to("log.csv")
    finished = cli("compare", "tilt.ucf", "log.csv", "--html", "link.csv")
    assert (finished.exit_code, "is an input" in finished.stderr, Path("log.csv").read_text()) == (2, True, before)


@pytest.mark.parametrize(
    "line",
    [
        f"capture {RECORD} -o new --trace new",
        f"validate {RECORD} -o new --trace new/capture.sqlite",
        f"capture {RECORD} -o reports/queue.sqlite",
        f"validate {RECORD} -o reports/queue.sqlite",
        "run --reports new --run-id history.sqlite",
        "run --run-id Queue.sqlite",
        "run --run-id uploads",
        f"validate {RECORD} --probe",
        f"validate {RECORD} --step seconds=5",
        f"validate {FIXTURES}/configs/tilt_ism6hg256x.json --board a",
    ],
)
def test_a_refused_command_leaves_nothing_behind(files, cli, line):
    before = set(Path().rglob("*"))
    assert (cli(*line.split()).exit_code, set(Path().rglob("*")) - before) == (2, set())


def test_a_replay_does_not_record_over_its_own_trace(files, cli):
    Path("rig.yaml").write_text("version: 1\nboards: {a: {chip: lsm6dsox, bus: {type: replay, trace: old.trace}}}")
    before = Path("old.trace").read_text()
    assert cli("capture", "tilt.ucf", "--board", "a", "-o", "new", "--trace", "old.trace").exit_code == 2
    assert Path("old.trace").read_text() == before


def test_every_output_option_names_its_kind():
    commands = command_group.commands
    for command in app.registered_commands:
        for option in commands[command.name].params:
            if {"--output", "--html", "--trace", "--spec", "--reports"} & set(option.opts):
                marks = command.callback.__annotations__[option.name].__metadata__
                assert any(isinstance(mark, FileKind) for mark in marks), (command.name, option.name)
