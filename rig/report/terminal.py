"""A Result as text for a terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from rich.console import Console
from rich.text import Text

from rig.checks.result import Result, Verdict
from rig.report.timing.text import timing_lines
from rig.text import plain

VIRTUAL_NOTICE = "The board is virtual: this shows that the rig works, and says nothing about real silicon."
VERDICT_STYLES = {
    Verdict.PASS: "bold green",
    Verdict.FAIL: "bold red",
    Verdict.ERROR: "bold magenta",
    Verdict.INCONCLUSIVE: "bold yellow",
}


def print_result(result: Result, files: Mapping[str, str]) -> None:
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    console.print(Text.assemble((result.verdict.upper(), VERDICT_STYLES[result.verdict]), "  ", plain(result.reason)))
    lines = [*_comparison_lines(result), *timing_lines(result.details), *(f"Note: {note}" for note in result.notes)]
    lines += [VIRTUAL_NOTICE] * result.virtual + [f"{kind.capitalize()}: {path}" for kind, path in files.items()]
    for line in lines:
        console.print(f"  {plain(line)}")


def _comparison_lines(result: Result) -> Iterator[str]:
    if "coverage" not in result.details:
        return
    yield (
        f"windows {result.windows:,}, changes {result.changes:,}, "
        f"mismatches {result.mismatches:,}, marginal {result.marginal:,}"
    )
    for coverage in result.details["coverage"]:
        seen = ", ".join(
            f"{coverage[kind]['seen']}/{coverage[kind]['total']} {kind}" for kind in ("classes", "leaves", "nodes")
        )
        missing = ", ".join(coverage["classes_missing"])
        yield f"tree {coverage['tree']} saw {seen}" + (f"; not seen: {missing}" if missing else "")
    if probes := result.details["probes"]:
        words, differing = (sum(probe[key] for probe in probes) for key in ("words", "differing"))
        yield f"probed {words:,} filter and feature values, of which {differing:,} differ"
    for explanation in result.details["explanations"][:1]:
        yield f"path through tree {explanation['tree']} at {explanation['seconds']:.2f} s:"
        yield from map(_step_line, explanation["path"])


def _step_line(step: Mapping[str, Any]) -> str:
    test = f"{step['feature']} = {step['value']:.5g} {'>' if step['greater'] else '<='} {step['threshold']:.5g}"
    margin = (
        "could go either way" if step["low"] <= step["threshold"] < step["high"] else f"margin {step['margin']:.3g}"
    )
    return f"  node {step['node']}: {test} ({margin})"
