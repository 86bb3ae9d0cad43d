"""What a user can say about labelled logs, and about the config to train on them."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any, Self

from rig.mlc.program import (
    MAX_END_COUNTER,
    MAX_NODES,
    MAX_WINDOW,
    RECURSIVE_EXTREMES,
    RECURSIVE_MOMENTS,
    SUBGROUPS,
    FeatureKind,
    FilterKind,
)
from rig.recording.logs import LogOptions
from rig.training.defaults import DEFAULT_FOLDS, DEFAULT_LATENCY, DEFAULT_NODES
from rig.training.values import (
    OWN_SENSORS,
    check_range,
    parse_classes,
    parse_end_counters,
    parse_full_scales,
    parse_words,
)
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError

SEARCHED_FEATURES = tuple(kind for kind in FeatureKind if kind not in (*RECURSIVE_MOMENTS, *RECURSIVE_EXTREMES))


class SignalChoice(StrEnum):
    """Which signals of a sensor features may read."""

    NORMS = "norms"
    ALL = "all"


@dataclass(frozen=True)
class DataOptions:
    """How labelled logs are read, grouped and left out."""

    log: LogOptions = field(default_factory=LogOptions)
    labels: Sequence[str] = ()
    """The class of each whole log, or one for all."""
    classes: Mapping[str, int | None] = field(default_factory=dict)
    """Names to look for in file names, each with its result number if that is fixed."""
    group_by: str | None = None
    """A regular expression. Logs whose paths give the same match are one group."""
    sensors: Sequence[Sensor] | None = None
    folds: int = DEFAULT_FOLDS
    seed: int = 0
    ignore_initial: bool = False
    jobs: int | None = None

    def __post_init__(self) -> None:
        check_range("--folds", self.folds, 2, 100)
        check_range("--seed", self.seed, 0, 2**32 - 1)
        check_range("--jobs", self.jobs, 1, 1024)
        try:
            re.compile(self.group_by or "")
        except re.error as error:
            raise InputError(
                f"--group-by takes a regular expression, and {self.group_by!r} is not one: {error}"
            ) from None

    @classmethod
    def parse(
        cls,
        log: LogOptions,
        labels: Sequence[str] | None,
        classes: Iterable[str] | Mapping[str, int | None] | None,
        group_by: str | None,
        sensors: str | Iterable[str] | None,
        folds: int,
        seed: int,
        ignore_initial: bool,
        jobs: int | None,
    ) -> Self:
        """The options from flags, or from Python's keywords."""
        wanted = parse_words("--sensors", sensors, OWN_SENSORS)
        return cls(log, labels or (), parse_classes(classes or ()), group_by, wanted, folds, seed, ignore_initial, jobs)


@dataclass(frozen=True)
class TrainOptions:
    """The limits of a search. Whatever is None is searched for, or follows from the logs."""

    chip: str
    rate: float | None = None
    full_scales: Mapping[Sensor, float] = field(default_factory=dict)
    window: int | None = None
    filters: Sequence[FilterKind] | None = None
    features: Sequence[FeatureKind] | None = None
    signals: SignalChoice | None = None
    features_from: Path | None = None
    """A build spec or config whose filters and features are taken as they are."""
    array: str | None = None
    """Which array of `features_from` to read, in a C header with several."""
    nodes: int | None = None
    max_nodes: int = DEFAULT_NODES
    end_counters: Sequence[int] | None = None
    max_latency: float = DEFAULT_LATENCY
    """In seconds: a window, times one more than the highest end counter."""
    allow_inferred: bool = False
    slow_filters: bool = True

    def __post_init__(self) -> None:
        check_range("--window", self.window, 1, MAX_WINDOW)
        check_range("--nodes", self.nodes, 1, MAX_NODES)
        check_range("--max-nodes", self.max_nodes, 1, MAX_NODES)
        if not 0 < self.max_latency < math.inf:
            raise InputError(f"--max-latency takes seconds above 0, not {self.max_latency:g}")
        if self.end_counters is not None and len(self.end_counters) != SUBGROUPS:
            raise InputError(f"--end-counters takes one number, or {SUBGROUPS}")
        for counter in self.end_counters or ():
            check_range("--end-counters", counter, 0, MAX_END_COUNTER)
        if self.array is not None and not self.features_from:
            raise InputError("--array goes with --features-from")
        if self.features_from and (self.filters is not None or self.features is not None or self.signals):
            raise InputError("--features-from fixes the features, so leave out --filters, --features and --signals")
        if self.features_from and not self.slow_filters:
            raise InputError("--features-from fixes the filters, so leave out --no-slow-filters")

    @classmethod
    def parse(
        cls,
        *,
        full_scale: str | Mapping[str, float] | None,
        filters: str | Iterable[str] | None,
        features: str | Iterable[str] | None,
        signals: str | None,
        features_from: Path | str | None,
        end_counters: str | int | Sequence[int] | None,
        **plain: Any,
    ) -> Self:
        """The options from flags, or from Python's keywords."""
        return cls(
            full_scales=parse_full_scales(full_scale),
            filters=() if filters in ("none", (), []) else parse_words("--filters", filters, FilterKind),
            features=parse_words("--features", features, SEARCHED_FEATURES),
            signals=next(iter(parse_words("--signals", signals and [signals], SignalChoice) or ()), None),
            features_from=Path(features_from) if features_from else None,
            end_counters=parse_end_counters(end_counters),
            **plain,
        )
