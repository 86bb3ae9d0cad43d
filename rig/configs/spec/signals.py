"""A spec's filters and features."""

from dataclasses import replace

from rig.configs.names import default_feature_name
from rig.configs.spec.model import FeatureSpec, FilterSpec, Spec
from rig.mlc.format import FILTERS, MAX_SLOTS, feature_parameters
from rig.mlc.program import (
    AXES,
    RECURSIVE_EXTREMES,
    RECURSIVE_MOMENTS,
    Coefficients,
    Component,
    Feature,
    Filter,
    Program,
    Signal,
)
from rig.yamlfile import Document
from rig_drivers.chips.model import Chip, Sensor
from rig_drivers.config.text import quote

_FILTER_INPUTS: dict[str, tuple[Component, ...]] = {
    "xyz": AXES,
    "v": (Component.NORM,),
    "v2": (Component.NORM_SQUARED,),
}
_PARAMETERS = ("b1", "b2", "b3", "a2", "a3", "gain", "threshold", "decay")

_Place = tuple[str, int]


class SignalReader:
    """The reader of a build spec's filters and features."""

    def __init__(self, document: Document, spec: Spec, chip: Chip) -> None:
        self._document = document
        self._spec = spec
        self._chip = chip

    def read(self, inputs: Program) -> tuple[Program, tuple[str, ...]]:
        """The program with its filters and features, and the features' names."""
        self._check_unique("filters", [stage.name for stage in self._spec.filters])
        filters = (self._filter(stage, ("filters", index)) for index, stage in enumerate(self._spec.filters))
        program = replace(inputs, filters=tuple(filters))
        if len(program.signals) > MAX_SLOTS:
            cause = f"the sensors (5 each) and filters make {len(program.signals)} signals; the limit is {MAX_SLOTS}"
            raise self._document.error(cause, "filters")
        wanted = self._spec.features
        features = [self._feature(feature, program, ("features", index)) for index, feature in enumerate(wanted)]
        names = [wanted[index].name or default_feature_name(index, feature) for index, feature in enumerate(features)]
        self._check_unique("features", names)
        return replace(program, features=tuple(features)), tuple(names)

    def _filter(self, wanted: FilterSpec, place: _Place) -> Filter:
        sensor, suffix = self._input(wanted.input, list(_FILTER_INPUTS), place)
        record = FILTERS[wanted.kind]
        coefficients = replace(record.fixed, **self._parameters(wanted, record.stored, place))
        return Filter(wanted.kind, sensor, _FILTER_INPUTS[suffix], coefficients, self._batched(wanted, place))

    def _feature(self, wanted: FeatureSpec, program: Program, place: _Place) -> Feature:
        if wanted.kind in (*RECURSIVE_MOMENTS, *RECURSIVE_EXTREMES) and not self._chip.mlc_layout.extended:
            raise self._document.error(f"{self._chip.name} has no recursive features", *place, "kind")
        sensor, suffix = self._input(wanted.input, list(Component), place)
        signal = Signal(sensor, Component(suffix), self._filter_index(wanted.filter, place))
        if signal not in program.signals:
            raise self._document.error(f"the filter '{wanted.filter}' does not read {wanted.input}", *place, "filter")
        values = self._parameters(wanted, feature_parameters(wanted.kind), place)
        return Feature(
            wanted.kind,
            signal,
            wanted.absolute,
            threshold=values.pop("threshold", 0.0),
            decay=values.pop("decay", 0.0),
            coefficients=Coefficients(**values) if values else None,
            batched=self._batched(wanted, place),
        )

    def _input(self, text: str, suffixes: list[str], place: _Place) -> tuple[Sensor, str]:
        name, _, suffix = text.rpartition("_")
        if name not in list(Sensor) or suffix not in suffixes:
            cause = f"{quote(text)} is not an input here; join one of {', '.join(Sensor)} to _{', _'.join(suffixes)}"
            raise self._document.error(cause, *place, "input")
        if getattr(self._spec.sensors, name) is None:
            raise self._document.error(f"{text} needs '{name}' under 'sensors'", *place, "input")
        return Sensor(name), suffix

    def _filter_index(self, name: str | None, place: _Place) -> int | None:
        names = [stage.name.casefold() for stage in self._spec.filters]
        if name is not None and name.casefold() not in names:
            raise self._document.error(f"no filter is named {quote(name)}", *place, "filter")
        return None if name is None else names.index(name.casefold())

    def _parameters(self, wanted: FilterSpec | FeatureSpec, taken: tuple[str, ...], place: _Place) -> dict[str, float]:
        given = {name: value for name in _PARAMETERS if (value := getattr(wanted, name, None)) is not None}
        for name in given:
            if name not in taken:
                raise self._document.error(f"{wanted.kind} takes no '{name}'", *place, name)
        if missing := [name for name in taken if name not in given and name != "threshold"]:
            raise self._document.error(f"{wanted.kind} needs {', '.join(missing)}", *place)
        return given

    def _batched(self, wanted: FilterSpec | FeatureSpec, place: _Place) -> bool:
        if wanted.fifo and not self._chip.mlc_layout.extended:
            raise self._document.error(f"{self._chip.name} cannot put MLC data in its FIFO", *place, "fifo")
        return wanted.fifo

    def _check_unique(self, section: str, names: list[str]) -> None:
        folded = [name.casefold() for name in names]
        for index, name in enumerate(folded):
            if name in folded[:index]:
                raise self._document.error(f"two {section} are named '{names[index]}'", section, index, "name")
