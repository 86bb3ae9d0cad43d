"""The doctor's findings as text."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from rig.buses.discovery import Adapter
from rig.checks.result import Verdict
from rig.doctor.examine import Examination
from rig.report.terminal import VERDICT_STYLES
from rig.text import plain


def print_adapters(adapters: Sequence[Adapter], notes: Sequence[str]) -> None:
    _print("Attached adapters:" if adapters else "No adapter was found.")
    for adapter in adapters:
        _print(f"  {adapter.description}")
        if adapter.snippet:
            _print(f"    {adapter.snippet}")
        if adapter.problem:
            _print(f"    Problem: {adapter.problem}")
    for note in notes:
        _print(f"Note: {note}")


def print_examination(examination: Examination) -> None:
    kinds = [
        kind for kind, applies in (("virtual", examination.virtual), ("replayed", examination.replayed)) if applies
    ]
    _print("")
    _print(examination.board + (f" ({', '.join(kinds)})" if kinds else "") + "  ", examination.verdict)
    for name, finding in examination.findings:
        _print(f"  {name:<13}", finding.verdict or "note", f"  {finding.reason}")


def _print(*parts: str) -> None:
    line = Text()
    for part in parts:
        if isinstance(part, Verdict):
            line.append(part.upper(), VERDICT_STYLES[part])
        else:
            line.append(plain(part))
    Console(soft_wrap=True).print(line)
