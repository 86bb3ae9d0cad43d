"""A config's description as text for a person."""

from collections.abc import Iterator, Sequence
from typing import Any

from rig.mlc.format import shortest_decimal
from rig.text import aligned, counted
from rig_drivers.chips.model import Sensor

_Data = dict[str, Any]


def summary_text(description: _Data) -> str:
    sections = [
        list(_overview(description)),
        _section("Filters", _filters(description["filters"])),
        _section("Features", aligned([_feature(number, it) for number, it in enumerate(description["features"], 1)])),
        *(_tree(number, tree, description["latched"]) for number, tree in enumerate(description["trees"], 1)),
        _section("Inferred, not checked against ST's data", description["inferred"]),
        _section("Notes", description["notes"]),
        _section("Warnings", description["warnings"]),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _overview(description: _Data) -> Iterator[str]:
    part, hz, window = (description[key] for key in ("part", "mlc_rate_hz", "window"))
    start, end = description["memory"]["start"], description["memory"]["end"]
    resources = [f"{use['used']} of {use['limit']} {name}" for name, use in description["resources"].items()]
    rows = [
        ("Chip", _chips(description["runs_on"], part)),
        ("MLC", f"{hz:g} Hz, window of {window} (about {window / hz:.2g} s)"),
        *((name, _sensor(name, sensor, hz)) for name, sensor in description["sensors"].items()),
        ("Uses", f"{', '.join(resources)}; {end - start} bytes from {start:03X}h"),
    ]
    if description["fsm"]:
        rows.append(("FSM", "also enabled; it is loaded with the config, but not emulated"))
    yield from aligned(rows)


def _chips(runs_on: list[str], part: str | None) -> str:
    first, *others = (name.upper() for name in runs_on)
    if others:
        return f"{first} (also runs on {others[0]})"
    return first if part in (None, first) else f"{first} (the file is for {part})"


def _sensor(name: str, sensor: _Data, mlc_hz: float) -> str:
    text = f"{sensor['rate_hz']:g} Hz, ±{sensor['full_scale']} {Sensor(name).full_scale_unit}"
    step = round(sensor["rate_hz"] / mlc_hz)
    return f"{text}; the MLC takes one sample in {step}" if step > 1 else text


def _filters(stages: list[_Data]) -> list[str]:
    rows = aligned([(str(at), f"{it['kind']} of {it['input']}", _details(it)) for at, it in enumerate(stages, 1)])
    responses = (stage["response"]["text"] if stage["response"] else "unstable" for stage in stages)
    return [line for row, response in zip(rows, responses, strict=True) for line in (row, f"   {response}")]


def _feature(number: int, feature: _Data) -> tuple[str, ...]:
    what = f"{'absolute ' * feature['absolute']}{feature['kind']} of {feature['input']}"
    after = "" if feature["filter"] is None else f" after filter {feature['filter']}"
    if feature["missing_signal"] is not None:
        what, after = f"{feature['kind']} of signal {feature['missing_signal']}", ", which does not exist"
    response = f" ({feature['response']['text']})" if feature["response"] else ""
    return f"f{number}", feature["name"], what + after, _details(feature) + response


def _details(item: _Data) -> str:
    parameters = [f"{name} {shortest_decimal(value):g}" for name, value in item["parameters"].items()]
    return ", ".join(parameters + ["to FIFO"] * item["fifo"])


def _tree(number: int, tree: _Data, latched: bool) -> list[str]:
    pins = " and ".join(tree["interrupt"]).upper()
    counters = (f"{end} for results {4 * at}-{4 * at + 3}" for at, end in enumerate(tree["end_counters"]))
    facts = [
        ("Interrupt", f"{pins}, {'latched' if latched else 'pulsed'}" if pins else "not routed"),
        ("Meta-classifier", f"end counters {', '.join(counters)}" if any(tree["end_counters"]) else "off"),
    ]
    title = f"Tree {number}: {tree['register']}, {counted(tree['nodes'], 'node')}"
    return _section(title, [*aligned(facts), "", *tree["text"].split("\n")])


def _section(title: str, lines: Sequence[str]) -> list[str]:
    return [title, *(f"  {line}".rstrip() for line in lines)] if lines else []
