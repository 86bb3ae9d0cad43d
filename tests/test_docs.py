"""The manual's examples run, and its references name everything."""

import json
import re
import shlex

import pytest
import typer
import yaml

import rig
from rig.bench.file import load_bench
from rig.bench.schema import bench_schema
from rig.cli.app import app
from tests.paths import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
COMMANDS = typer.main.get_command(app).commands


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture
def starter(cli, pytester):
    cli("init")
    return pytester


@pages_with("console")
def test_sessions_run_in_the_starter_bench(page, cli, starter):
    for line in re.findall(r"(?m)^\$ rig (.*)", "".join(blocks(page, "console"))):
        expected = re.search(r"# exits (\d)", line)
        finished = cli(*shlex.split(line, comments=True))
        assert finished.exit_code == (int(expected[1]) if expected else 0), (line, finished)


@pages_with("python")
def test_python_examples_pass_in_the_starter_bench(page, starter):
    code, bench = "\n".join(blocks(page, "python")), starter.path / "rig.yaml"
    moving = json.dumps({"motion": str(ROOT / "fixtures/motions/tour.csv")})
    bench.write_text(bench.read_text().replace("{seed: 1}", moving))
    outcomes = starter.runpytest_subprocess(starter.makepyfile(test_example=code)).parseoutcomes()
    assert outcomes.keys() == {"passed"}


@pages_with("sh")
def test_commands_that_need_the_readers_own_files_are_at_least_well_formed(page):
    for line in re.findall(r"(?m)^rig ([^>|\n]*)", "".join(blocks(page, "sh"))):
        name, *arguments = shlex.split(line, comments=True)
        assert COMMANDS[name].make_context(name, arguments).args == []


@pages_with("yaml")
def test_benches_load_and_specs_build(page, cli, tmp_path):
    for block in blocks(page, "yaml"):
        data, path = yaml.safe_load(block), tmp_path / "example.yaml"
        if "features" in data:
            path.write_text(block)
            assert cli("build", path, "-o", tmp_path / "example.json").exit_code == 0
        elif "jobs" not in data:  # Not a CI job.
            board = "boards: {b: {chip: lsm6dsox, bus: {type: direct}}}\n" * ("boards" not in data)
            path.write_text("version: 1\n" * ("version" not in data) + board + block)
            assert load_bench(path).boards


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_command_reference_names_every_command_and_flag():
    text = (ROOT / "docs/commands.md").read_text()
    flags = {
        flag for command in COMMANDS.values() for option in command.params for flag in option.opts if flag[0] == "-"
    }
    assert [name for name in COMMANDS if f"`rig {name}" not in text] == []
    assert {flag for flag in flags if not re.search(rf"{flag}(?![\w-])", text)} == set()


def test_the_bench_reference_names_every_key():
    schema, text = json.loads(bench_schema()), (ROOT / "docs/rig-yaml.md").read_text()
    keys = {key for section in (schema, *schema["$defs"].values()) for key in section.get("properties", ())}
    assert {key for key in keys if f"`{key}`" not in text} == set()


def test_the_api_reference_names_everything_public():
    text = (ROOT / "docs/python.md").read_text()
    assert [name for name in rig.__all__ if getattr(rig, name) and f"rig.{name}" not in text] == []
