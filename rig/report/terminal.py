"""A Result as text for a terminal."""

from collections.abc import Iterable, Mapping

from rich.console import Console
from rich.text import Text

from rig.checks.result import Result, Verdict
from rig.text import VIRTUAL_NOTE, plain

VERDICT_STYLES = {
    Verdict.PASS: "bold green",
    Verdict.FAIL: "bold red",
    Verdict.ERROR: "bold magenta",
    Verdict.INCONCLUSIVE: "bold yellow",
}


def print_result(result: Result, details: Iterable[str], files: Mapping[str, str]) -> None:
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    console.print(Text.assemble((result.verdict.upper(), VERDICT_STYLES[result.verdict]), "  ", plain(result.reason)))
    lines = [*details, *(f"Note: {note}" for note in result.notes)]
    lines += [VIRTUAL_NOTE] * result.virtual + [f"{kind.capitalize()}: {path}" for kind, path in files.items()]
    for line in lines:
        console.print(f"  {plain(line)}")
