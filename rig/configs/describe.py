"""A config as plain data, which is what `rig inspect --json` prints."""

from typing import Any

from rig.configs.filter_checks import describe_response
from rig.configs.lint import find_warnings
from rig.configs.names import feature_names, filter_input, output_register, signal_input
from rig.configs.registers import routed_pins
from rig.configs.treetext import format_tree
from rig.mlc.config import Config
from rig.mlc.format import FILTERS, MAX_SLOTS, feature_parameters
from rig.mlc.image import end_address
from rig.mlc.inferred import inferred_rules
from rig.mlc.program import MAX_FEATURES, Feature, Filter
from rig_drivers.chips.common import FSM_ENABLE, LATCHED


def describe(config: Config) -> dict[str, Any]:
    program, names, limits = config.program, feature_names(config), config.part.mlc_layout
    return {
        "chip": config.chip.name,
        "part": config.file.part,
        "runs_on": list(dict.fromkeys([config.part.name, config.chip.name])),
        "mlc_rate_hz": config.settings.mlc_rate.hz,
        "window": program.window,
        "sensors": {
            sensor.value: {"rate_hz": setting.rate.hz, "full_scale": setting.scale.full_scale}
            for sensor, setting in config.settings.sensors.items()
        },
        "filters": [_filter(config, stage) for stage in program.filters],
        "features": [_feature(config, name, feature) for name, feature in zip(names, program.features, strict=True)],
        "trees": [_tree(config, index) for index in range(len(program.trees))],
        "end_counters": list(program.trees[0].end_counters),
        "latched": bool(LATCHED.value_in(config.snapshot.registers)),
        "fsm": bool(FSM_ENABLE.value_in(config.snapshot.registers)),
        "resources": {
            "signals": {"used": len(program.signals), "limit": MAX_SLOTS},
            "features": {"used": len(program.features), "limit": MAX_FEATURES},
            "trees": {"used": len(program.trees), "limit": limits.max_trees},
            "nodes": {"used": sum(len(tree.nodes) for tree in program.trees), "limit": limits.max_nodes},
        },
        "memory": {"start": config.layout.program, "end": end_address(program, config.layout)},
        "notes": list(config.notes),
        "warnings": find_warnings(config),
        "inferred": list(inferred_rules(program)),
    }


def filter_parameters(stage: Filter) -> dict[str, float]:
    """The coefficients that its kind leaves free."""
    return {name: getattr(stage.coefficients, name) for name in FILTERS[stage.kind].stored}


def parameters_of(feature: Feature) -> dict[str, float]:
    return {name: getattr(feature.coefficients or feature, name) for name in feature_parameters(feature.kind)}


def _filter(config: Config, stage: Filter) -> dict[str, Any]:
    return {
        "kind": stage.kind.value,
        "input": filter_input(stage),
        "parameters": filter_parameters(stage),
        "fifo": stage.batched,
        "response": describe_response(config, stage.coefficients),
    }


def _feature(config: Config, name: str, feature: Feature) -> dict[str, Any]:
    return {
        "name": name,
        "kind": feature.kind.value,
        "input": signal_input(feature.signal),
        "filter": None if feature.signal.filter is None else feature.signal.filter + 1,
        "absolute": feature.absolute,
        "parameters": parameters_of(feature),
        "fifo": feature.batched,
        "response": feature.coefficients and describe_response(config, feature.coefficients),
        "missing_signal": feature.missing_slot,
    }


def _tree(config: Config, index: int) -> dict[str, Any]:
    tree, labels = config.program.trees[index], config.file.labels.get(index, {})
    return {
        "nodes": len(tree.nodes),
        "register": output_register(config.chip, index),
        "classes": [{"result": result, "label": labels.get(result)} for result in tree.results],
        "end_counters": list(tree.end_counters),
        "interrupt": routed_pins(config.snapshot.registers, index),
        "text": "\n".join(format_tree(tree, feature_names(config), lambda result: config.label(index, result))),
    }
