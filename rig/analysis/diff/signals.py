"""Pairs the filters and features of two configs by what they compute, whatever their order and names."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from rig.analysis.diff.difference import Difference, Topic, half_text
from rig.configs.describe import filter_parameters, parameters_of
from rig.configs.names import default_feature_name, feature_names, filter_input, signal_input
from rig.mlc.config import Config
from rig.mlc.program import Feature, Filter

_Item = TypeVar("_Item")


class SignalPairs:
    """For each filter and feature of A, the index of its counterpart in B, if it has one."""

    def __init__(self, a: Config, b: Config) -> None:
        self._a, self._b = a, b
        self.names = feature_names(a), feature_names(b)
        self.filters = _pair(
            a.program.filters,
            b.program.filters,
            lambda stage: stage,
            lambda stage: (stage.kind, filter_input(stage)),
            filter_input,
        )
        self._features_of_a = [self._with_filters_of_b(feature) for feature in a.program.features]
        self.features = _pair(
            list(zip(self._features_of_a, self.names[0], strict=True)),
            list(zip(b.program.features, self.names[1], strict=True)),
            lambda named: named,
            lambda named: named[0],
            lambda named: (named[0].kind, named[0].signal),
            lambda named: named[1],
        )

    def correspond(self, first: int, second: int) -> bool:
        """Whether these features of A and B are a pair, or compute the same: a config may hold one feature twice."""
        return self.features.get(first) == second or self._features_of_a[first] == self._b.program.features[second]

    def filter_differences(self) -> Iterator[Difference]:
        a, b = ([_filter_text(stage) for stage in config.program.filters] for config in (self._a, self._b))
        for first, before in enumerate(a):
            if (after := b[self.filters[first]] if first in self.filters else None) != before:
                yield Difference(Topic.FILTERS, f"filter {first + 1}", before, after)
        for second, after in enumerate(b):
            if second not in self.filters.values():
                yield Difference(Topic.FILTERS, f"filter {second + 1}", None, after)

    def feature_differences(self) -> Iterator[Difference]:
        a, b = self._a.program.features, self._b.program.features
        for first, name in enumerate(self.names[0]):
            second = self.features.get(first)
            if second is None or self._features_of_a[first] != b[second]:
                after = None if second is None else _feature_text(b[second])
                yield Difference(Topic.FEATURES, f"feature {name}", _feature_text(a[first]), after)
        for second, name in enumerate(self.names[1]):
            if second not in self.features.values():
                yield Difference(Topic.FEATURES, f"feature {name}", None, _feature_text(b[second]))

    def name_differences(self) -> Iterator[Difference]:
        """The differences in names, unless the rig generated both names."""
        a, b = self._a.program.features, self._b.program.features
        for first, second in sorted(self.features.items()):
            names = self.names[0][first], self.names[1][second]
            if names[0] != names[1] and names != (
                default_feature_name(first, a[first]),
                default_feature_name(second, b[second]),
            ):
                yield Difference(Topic.NAMES, f"name of feature {first + 1}", *names)

    def _with_filters_of_b(self, feature: Feature) -> Feature:
        """A's feature with B's filter numbers, so that a changed filter is not reported again for each feature."""
        index = feature.signal.filter
        return (
            feature
            if index is None
            else replace(feature, signal=replace(feature.signal, filter=self.filters.get(index, -1)))
        )


def _pair(a: Sequence[_Item], b: Sequence[_Item], *keys: Callable[[_Item], Hashable]) -> dict[int, int]:
    """Pairs by the first key, then what is left by the next."""
    pairs: dict[int, int] = {}
    for key in keys:
        for first, item in enumerate(a):
            alike = [
                second for second, other in enumerate(b) if second not in pairs.values() and key(other) == key(item)
            ]
            if alike and first not in pairs:
                pairs[first] = alike[0]
    return pairs


def _filter_text(stage: Filter) -> str:
    return f"{stage.kind} of {filter_input(stage)}{_details(filter_parameters(stage), stage.batched)}"


def _feature_text(feature: Feature) -> str:
    source = signal_input(feature.signal) if feature.missing_slot is None else f"missing signal {feature.missing_slot}"
    after = "" if feature.signal.filter is None else f" after filter {feature.signal.filter + 1}"
    details = _details(parameters_of(feature), feature.batched)
    return f"{'absolute ' * feature.absolute}{feature.kind} of {source}{after}{details}"


def _details(parameters: Mapping[str, float], batched: bool) -> str:
    details = [f"{name} {half_text(value)}" for name, value in parameters.items()] + ["to FIFO"] * batched
    return f" ({', '.join(details)})" if details else ""
