"""The manual's examples run and print what it shows, and its references name everything.

With UPDATE_MANUAL=1, the output that a page shows is replaced by what its command prints now.
"""

import json
import os
import re
import shlex
from pathlib import Path

import pytest
import yaml

import rig
from rig.bench.file import load_bench
from rig.bench.schema import bench_schema
from rig.cli.app import command_group
from tests.paths import ROOT

PAGES = [ROOT / "README.md", ROOT / "rig/starter/files/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
COMMANDS = command_group.commands
OTHER_FLAGS = {"--help", "--junitxml", "--rig-bench", "--rig-board", "--rig-chip", "--rig-tag"}
# A YAML block that starts with a file's name, which the reader is to save; or a command and the output below it.
STEP = re.compile(
    r"(?ms)^```yaml\n# (?P<file>\S+\.yaml)\n(?P<text>.*?)^```|^\$ rig (?P<line>[^\n]*)\n(?P<shown>.*?)(?=^\$ |^```)"
)


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def page_name(page):
    return str(page.relative_to(ROOT))


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=page_name)


def shell_words(line):
    words = shlex.split(line, comments=True)
    return [name for word in words for name in (sorted(Path().glob(word)) if "*" in word else [word])]


def wording(output):
    """The lines without what varies between runs and machines: figures, dates, run ids and attached adapters."""
    masked = re.sub(r"\b(Mon|Tue|Wed|Thu|Fri|Sat|Sun)\b|\d{6}-[0-9a-f]{4}|[\d.,]*\d", "#", output)
    return {" ".join(line.split()) for line in masked.splitlines() if not line.startswith("No adapter")}


@pytest.fixture
def starter(cli, pytester):
    cli("init")
    return pytester


@pages_with("console")
def test_sessions_run_in_the_starter_bench(page, cli, starter):
    update = os.environ.get("UPDATE_MANUAL")

    def follow(step):
        if step["file"]:
            Path(step["file"]).write_text(step["text"])
            return step[0]
        expected = re.search(r"# exits (\d)", step["line"])
        finished = cli(*shell_words(step["line"]))
        assert finished.exit_code == (int(expected[1]) if expected else 0), (step["line"], finished)
        output = finished.stdout + finished.stderr if step["shown"] else ""
        assert update or wording(step["shown"]) <= wording(output), "run this test with UPDATE_MANUAL=1"
        return f"$ rig {step['line']}\n{output}"

    current = STEP.sub(follow, page.read_text())
    if update:
        page.write_text(current)


def test_other_words_in_an_output_are_noticed_but_not_other_figures():
    assert wording("PASS  19 windows, in 5.5 s") == wording("PASS 1,200 windows, in 6 s") != wording("FAIL 19 windows")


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


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_links_to_every_page():
    text = (ROOT / "README.md").read_text()
    assert [page for page in ROOT.glob("docs/**/*.md") if f"]({page.relative_to(ROOT).as_posix()})" not in text] == []


def test_the_command_reference_names_every_command():
    text = (ROOT / "docs/commands.md").read_text()
    assert [name for name in COMMANDS if f"`rig {name}`" not in text] == []


def test_help_explains_every_flag():
    options = [(name, option) for name, command in COMMANDS.items() for option in command.params]
    assert [(name, option.name) for name, option in options if not option.help] == []


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_every_flag_that_a_page_names_exists(page):
    ours = {flag for command in COMMANDS.values() for option in command.params for flag in option.opts}
    assert set(re.findall(r"`(--[a-z][\w-]*)", page.read_text())) - ours - OTHER_FLAGS == set()


def test_the_bench_reference_names_every_key():
    """The keys of a bus, a stimulus step and a scored log are on the pages that explain them."""
    schema = json.loads(bench_schema())
    text = "".join((ROOT / f"docs/{name}.md").read_text() for name in ("rig-yaml", "wiring", "stimulus", "scoring"))
    keys = {key for section in (schema, *schema["$defs"].values()) for key in section.get("properties", ())}
    assert {key for key in keys if not re.search(f"`{key}[`:]", text)} == set()


def test_the_api_reference_names_everything_public():
    text = (ROOT / "docs/python.md").read_text()
    assert [name for name in rig.__all__ if getattr(rig, name) and f"rig.{name}" not in text] == []
