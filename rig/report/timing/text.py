"""A timing result's tables, from its JSON form."""

from collections.abc import Iterator, Mapping
from typing import Any

from rig.checks.timing.names import TITLES, CheckName
from rig.text import NOTHING, aligned, short_time

HEADINGS = ("", "count", "expected", "min", "median", "p99", "max", "uncertainty")


def timing_rows(details: Mapping[str, Any]) -> Iterator[tuple[str, ...]]:
    for timing in details["timings"]:
        expected = NOTHING if timing["expected_s"] is None else short_time(timing["expected_s"])
        figures = (short_time(timing[key]) for key in ("min_s", "median_s", "p99_s", "max_s"))
        yield timing["name"], f"{timing['count']:,}", expected, *figures, f"±{short_time(timing['uncertainty_s'])}"


def describe_source(details: Mapping[str, Any]) -> str:
    trees = f"tree{'s' * (len(details['trees']) > 1)} {', '.join(map(str, details['trees']))}"
    if details["source"] == "status":
        return f"{trees} in the status register"
    return f"{trees} on {details['pin'].upper()} ({details['source']}), active {details['polarity']}"


def timing_lines(details: Mapping[str, Any]) -> Iterator[str]:
    yield describe_source(details)
    if rows := list(timing_rows(details)):
        yield from aligned([HEADINGS, *rows], right=range(1, len(HEADINGS)))
    checks = details["checks"]
    yield from aligned(
        [
            (each["verdict"] or "observed", each["mode"] or "", check_label(each["name"]), each["reason"])
            for each in checks
        ]
    )


def check_label(name: CheckName) -> str:
    return f"{TITLES[name]} ({name})" if name in TITLES else name
