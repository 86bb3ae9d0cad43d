"""From a config to a build spec that makes the same program."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from rig.configs.describe import filter_parameters, parameters_of
from rig.configs.names import feature_names, filter_input, signal_input
from rig.configs.registers import routed_pins
from rig.configs.spec.model import FORMAT_VERSION, MAX_LABEL
from rig.configs.treetext import format_tree
from rig.mlc.config import Config
from rig.mlc.format import shortest_decimal
from rig.mlc.program import CLASSES, Feature, Filter
from rig_drivers.chips.hub import read_hub_setup
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from rig_drivers.textfile import write_text

_PLAIN_LABEL = re.compile(r"[\w.+-]+(?: [\w.+-]+)*")


def write_spec(config: Config, path: Path) -> None:
    if path.suffix.lower() in (".ucf", ".json", ".h"):
        raise InputError("is the name of a config; a build spec's ends in .yaml", path)
    write_text(path, spec_text(config))


def spec_text(config: Config) -> str:
    """A config as a build spec. An FSM program, and registers that a spec has no key for, are left out."""
    program, names = config.program, feature_names(config)
    spec = {
        "version": FORMAT_VERSION,
        "chip": config.part.name,
        "rate": config.settings.mlc_rate.hz,
        "window": program.window,
        "sensors": {sensor.value: _sensor(config, sensor) for sensor in program.sensors},
        "filters": [_filter(index, stage) for index, stage in enumerate(program.filters)],
        "features": [
            _feature(name, feature)
            for name, feature in zip(names, program.features, strict=True)
            if feature.missing_slot is None
        ],
        "trees": [_tree(config, index) for index in range(len(program.trees))],
    }
    return yaml.dump(spec, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120)


def _sensor(config: Config, sensor: Sensor) -> dict[str, Any]:
    program = config.program
    keys: dict[str, Any] = {}
    if setting := config.settings.sensors.get(sensor):
        keys = {"rate": setting.rate.hz, "full_scale": setting.scale.full_scale}
    elif sensor is not Sensor.EXTERNAL:
        keys = {"rate": 0}
    elif program.external_offset is not None:
        keys = {"bits": 24, "offset": program.external_offset}
    if sensor in (Sensor.HIGH_G, Sensor.EXTERNAL) and program.third_sensor_sensitivity:
        keys["sensitivity"] = shortest_decimal(program.third_sensor_sensitivity)
    if sensor is Sensor.EXTERNAL and (hub := read_hub_setup(config.chip, config.snapshot.registers)):
        keys["hub"] = {"address": hub.address, "register": hub.register, "rate": hub.rate.hz, "pull_ups": hub.pull_ups}
        keys["hub"] |= {"write": {"register": hub.write[0], "value": hub.write[1]}} if hub.write else {}
    return keys


def _filter(index: int, stage: Filter) -> dict[str, Any]:
    keys = {"name": f"filter{index + 1}", "kind": stage.kind.value, "input": filter_input(stage)}
    return keys | _numbers(filter_parameters(stage)) | _flags(fifo=stage.batched)


def _feature(name: str, feature: Feature) -> dict[str, Any]:
    keys = {"name": name, "kind": feature.kind.value, "input": signal_input(feature.signal)}
    if feature.signal.filter is not None:
        keys["filter"] = f"filter{feature.signal.filter + 1}"
    return keys | _numbers(parameters_of(feature)) | _flags(absolute=feature.absolute, fifo=feature.batched)


def _tree(config: Config, index: int) -> dict[str, Any]:
    tree, given = config.program.trees[index], config.file.labels.get(index, {})
    labels = {
        result: " ".join(label[:MAX_LABEL].split()) for result, label in given.items() if label and result < CLASSES
    }
    lines = format_tree(tree, feature_names(config), lambda result: _leaf(result, labels))
    return {
        "classes": labels,
        "end_counters": list(tree.end_counters),
        "interrupt": routed_pins(config.snapshot.registers, index),
        "text": "".join(f"{line}\n" for line in lines),
    }


def _leaf(result: int, labels: Mapping[int, str]) -> str:
    """The label where it reads back as this result, and otherwise the number, spelled unlike any label."""
    label, others = labels.get(result, ""), [label for other, label in labels.items() if other != result]
    if _PLAIN_LABEL.fullmatch(label) and label not in others:
        return label
    number = str(result)
    while number in others:
        number = f"0{number}"
    return number


def _numbers(halves: Mapping[str, float]) -> dict[str, Any]:
    return {name: shortest_decimal(half) for name, half in halves.items()}


def _flags(**flags: bool) -> dict[str, Any]:
    return {name: True for name, is_set in flags.items() if is_set}


class _Dumper(yaml.SafeDumper):
    """Writes tree text as a block."""


_Dumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, "|" if "\n" in text else None)
)
