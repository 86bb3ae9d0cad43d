"""The layout of `--help`.

Contexts and formatters are typed `Any`: they are click's in older versions of Typer, and Typer's own in newer ones.
"""

import inspect
from collections import defaultdict
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup

from rig.cli.overview import EXAMPLES, GROUPS

_EXIT_CODES = "0 pass, 1 fail, 2 bad file or usage, 3 bench error, 4 inconclusive."


class GroupedHelp(TyperGroup):
    """The `rig` command, whose help lists the commands by job, each with its whole summary."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, names in GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), _summary(self.commands[name].help)) for name in names])

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Exit codes"):
            formatter.write_text(_EXIT_CODES)
        formatter.write_paragraph()
        formatter.write_text("`rig COMMAND --help` shows a command's options and examples.")


class CommandHelp(TyperCommand):
    """A command whose help ends with examples, and shows each argument by its metavar, with no Python type."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(str(each.metavar) for each in self.params if isinstance(each, TyperArgument))]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for each in self.get_params(ctx):
            if isinstance(each, TyperArgument):
                sections["Arguments"].append((str(each.metavar), each.help or ""))
            elif record := each.get_help_record(ctx):
                sections[getattr(each, "rich_help_panel", None) or "Options"].append((record[0], _option_help(each)))
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Examples"):
            for example in EXAMPLES[str(self.name)]:
                formatter.write(f"  {example}\n")  # Not wrapped, so that it can be copied.


def _option_help(option: Any) -> str:
    """An option's help with its default. Typer's own adds limits in a form such as `0<=x<=65535`."""
    default = option.default
    if option.required:
        return f"{option.help}  [required]"
    if option.is_flag or default in (None, ""):
        return str(option.help)
    return f"{option.help}  [default: {format(default, 'g') if isinstance(default, float) else default}]"


def _summary(description: str | None) -> str:
    """The first paragraph."""
    return " ".join(inspect.cleandoc(description or "").partition("\n\n")[0].split())
