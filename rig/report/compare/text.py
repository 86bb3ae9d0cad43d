"""The details of a comparison, as lines for a terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from rig.checks.result import Result


def comparison_lines(result: Result) -> Iterator[str]:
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
    total, unchecked = result.details["small_faults"], len(result.details["unchecked_faults"])
    yield f"strength {result.details['strength']:.2f}: it would catch {total - unchecked} of {total} small faults"
    if probes := result.details["probes"]:
        words, differing = (sum(probe[key] for probe in probes) for key in ("words", "differing"))
        yield f"probed {words:,} filter and feature values, of which {differing:,} differ"
    for explanation in result.details["explanations"][:1]:
        yield f"path through tree {explanation['tree']} at {explanation['seconds']:.2f} s:"
        yield from map(_node_line, explanation["path"])


def _node_line(step: Mapping[str, Any]) -> str:
    test = f"{step['feature']} = {step['value']:.5g} {'>' if step['greater'] else '<='} {step['threshold']:.5g}"
    margin = "marginal" if step["low"] <= step["threshold"] < step["high"] else f"margin {step['margin']:.3g}"
    return f"  node {step['node']}: {test} ({margin})"
