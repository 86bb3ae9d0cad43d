import re
import shlex

import pytest

from rig.cli.app import command_group
from rig.cli.overview import EXAMPLES, GROUPS

COMMANDS = command_group.commands


def test_every_command_is_in_exactly_one_group():
    assert sorted(name for names in GROUPS.values() for name in names) == sorted(COMMANDS)


@pytest.mark.parametrize("columns", ["50", "80"])
def test_the_overview_has_each_whole_summary_under_its_group(cli, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", columns)
    sections = {part.partition(":")[0]: "".join(part.split()) for part in cli("--help").stdout.split("\n\n")}
    for title, names in GROUPS.items():
        for name in names:
            summary = COMMANDS[name].help.splitlines()[0]
            assert summary.endswith(".")
            assert name + "".join(summary.split()) in sections[title]


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_examples_that_parse(cli, name):
    examples = cli(name, "--help").stdout.partition("\nExamples:\n")[2].splitlines()
    assert len(examples) == len(EXAMPLES[name]) > 0
    for example in examples:
        program, command, *arguments = shlex.split(example.partition(">")[0])
        assert (program, command) == ("rig", name)
        assert COMMANDS[name].make_context(name, arguments).args == []


@pytest.mark.parametrize("name", COMMANDS)
def test_help_names_no_python_type_and_explains_every_parameter(cli, name):
    assert (
        re.findall(r"<[\w\[\] ]+>|x[<>]=|[{}]|\[\[|\b(?:TEXT|INTEGER|FLOAT|PATH|None)\b", cli(name, "--help").stdout)
        == []
    )
    assert [each.name for each in COMMANDS[name].params if not each.help] == []


@pytest.mark.parametrize(
    "usage", ["compare [OPTIONS] [CONFIG] RECORDING", "diff [OPTIONS] A B [LOG]...", "score [OPTIONS] CONFIG LOG..."]
)
def test_usage_shows_which_arguments_are_optional_or_repeated(cli, usage):
    assert cli(usage.split()[0], "--help").stdout.startswith(f"Usage: rig {usage}\n")
