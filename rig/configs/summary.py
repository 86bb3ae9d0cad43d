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
        _section("Filters", aligned([_filter(number, it) for number, it in enumerate(description["filters"], 1)])),
        _section("Features", aligned([_feature(number, it) for number, it in enumerate(description["features"], 1)])),
        *(_tree(number, tree, description["latched"]) for number, tree in enumerate(description["trees"], 1)),
        _section("Inferred, not checked against ST's data", description["inferred"]),
        _section("Warnings", description["warnings"]),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _overview(description: _Data) -> Iterator[str]:
    chip, part, hz, window = (description[key] for key in ("chip", "part", "mlc_rate_hz", "window"))
    start, end = description["memory"]["start"], description["memory"]["end"]
    resources = [f"{use['used']} of {use['limit']} {name}" for name, use in description["resources"].items()]
    rows = [
        ("Chip", chip.upper() + ("" if part in (None, chip.upper()) else f" (the file is for {part})")),
        ("MLC", f"{hz:g} Hz, window of {window} (about {window / hz:.2g} s)"),
        *((name, _sensor(name, sensor, hz)) for name, sensor in description["sensors"].items()),
        ("Uses", f"{', '.join(resources)}; {end - start} bytes from {start:03X}h"),
    ]
    if description["fsm"]:
        rows.append(("FSM", "also enabled; it is loaded with the config, but not emulated"))
    yield from aligned(rows)


def _sensor(name: str, sensor: _Data, mlc_hz: float) -> str:
    text = f"{sensor['rate_hz']:g} Hz, ±{sensor['full_scale']} {Sensor(name).full_scale_unit}"
    step = round(sensor["rate_hz"] / mlc_hz)
    return f"{text}; the MLC takes one sample in {step}" if step > 1 else text


def _filter(number: int, stage: _Data) -> tuple[str, ...]:
    return str(number), f"{stage['kind']} of {stage['input']}", _details(stage)


def _feature(number: int, feature: _Data) -> tuple[str, ...]:
    what = f"{'absolute ' * feature['absolute']}{feature['kind']} of {feature['input']}"
    after = "" if feature["filter"] is None else f" after filter {feature['filter']}"
    return f"f{number}", feature["name"], what + after, _details(feature)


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
