"""Names for signals, filters and features."""

import re

from rig.mlc.config import Config
from rig.mlc.program import AXES, Feature, Filter, FilterKind, Leaf, Signal
from rig_drivers.chips.model import Chip, Sensor

NAME_PATTERN = r"[^\s|:<>=≤≥'\"]{1,80}"
"""What can stand for a feature in tree text and in the comments of a .ucf file."""

_SENSORS = {Sensor.ACCELEROMETER: "ACC", Sensor.GYROSCOPE: "GYR", Sensor.HIGH_G: "ACCHG", Sensor.EXTERNAL: "EXT"}
_FILTERS = {FilterKind.HIGH_PASS: "HP", FilterKind.BAND_PASS: "BP", FilterKind.IIR1: "IIR1", FilterKind.IIR2: "IIR2"}


def feature_names(config: Config) -> tuple[str, ...]:
    """A unique one-word name for each feature: the file's own where it has one."""
    defaults = [default_feature_name(index, feature) for index, feature in enumerate(config.program.features)]
    given = [config.file.identifiers.get(config.layout.feature_address(index), "") for index in range(len(defaults))]
    names = [name if re.fullmatch(NAME_PATTERN, name) else other for name, other in zip(given, defaults, strict=True)]
    return tuple(names if len({name.casefold() for name in names}) == len(names) else defaults)


def default_feature_name(index: int, feature: Feature) -> str:
    """A feature's name in the manner of MEMS Studio: F2_ABS_MEAN_ACC_V_FILTER_1."""
    signal = feature.signal
    name = f"F{index + 1}_{'ABS_' * feature.absolute}{feature.kind}_{_SENSORS[signal.sensor]}_{signal.component}"
    return name.upper() + ("" if signal.filter is None else f"_FILTER_{signal.filter + 1}")


def filter_output_name(stage: Filter, signal: Signal) -> str:
    return f"FILTER_{_FILTERS[stage.kind]}_{_SENSORS[signal.sensor]}_{signal.component.upper()}"


def signal_input(signal: Signal) -> str:
    """A signal's name as a build spec writes it: acc_x, gyro_v2."""
    return f"{signal.sensor}_{signal.component}"


def filter_input(stage: Filter) -> str:
    return f"{stage.sensor}_{'xyz' if stage.components == AXES else stage.components[0]}"


def output_register(chip: Chip, tree: int) -> str:
    return f"MLC{chip.first_output_number + tree}_SRC"


def leaf_name(config: Config, tree: int, node: int, greater: bool) -> str:
    """A leaf's class and the last test on its path: `walking (4) by mean_x > 0.15`."""
    test = config.program.trees[tree].nodes[node]
    leaf = test.greater if greater else test.less_or_equal
    assert isinstance(leaf, Leaf)
    comparison = f"{feature_names(config)[test.feature]} {'>' if greater else '<='} {test.threshold:.4g}"
    return f"{config.label(tree, leaf.result)} by {comparison}"
