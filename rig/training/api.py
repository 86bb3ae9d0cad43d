"""`rig.train`, as docs/python.md describes it."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rig.recording.logs.keywords import log_options_from
from rig.recording.model import Recording
from rig.training.dataset import LogSource
from rig.training.defaults import DEFAULT_FOLDS, DEFAULT_LATENCY, DEFAULT_NODES
from rig.training.extra import require_extra
from rig.training.options import DataOptions, TrainOptions
from rig.training.result import Training
from rig_drivers.errors import InputError


def train(
    logs: LogSource | Iterable[LogSource],
    chip: str,
    *,
    output: Path | str | None = None,
    test: LogSource | Iterable[LogSource] = (),
    label: str | int | Sequence[str | int] = (),
    classes: Iterable[str] | Mapping[str, int | None] = (),
    group_by: str | None = None,
    sensors: str | Iterable[str] | None = None,
    folds: int = DEFAULT_FOLDS,
    seed: int = 0,
    ignore_initial: bool = False,
    jobs: int | None = None,
    rate: float | None = None,
    full_scale: str | Mapping[str, float] | None = None,
    window: int | None = None,
    filters: str | Iterable[str] | None = None,
    features: str | Iterable[str] | None = None,
    signals: str | None = None,
    features_from: Path | str | None = None,
    array: str | None = None,
    nodes: int | None = None,
    max_nodes: int = DEFAULT_NODES,
    end_counters: str | int | Sequence[int] | None = None,
    max_latency: float = DEFAULT_LATENCY,
    allow_inferred: bool = False,
    no_slow_filters: bool = False,
    **log_options: Any,
) -> Training:
    """Train a config on labelled logs, given as paths or recordings. The keywords are the flags of `rig train`.

    With `output`, the config and its build spec are written.
    """
    require_extra()
    from rig.training.files import train_to_files
    from rig.training.trainer import train_config

    labels = [str(each) for each in ([label] if isinstance(label, str | int) else label)]
    data = DataOptions.parse(
        log_options_from(log_options), labels, classes, group_by, sensors, folds, seed, ignore_initial, jobs
    )
    options = TrainOptions.parse(
        chip=chip,
        rate=rate,
        full_scale=full_scale,
        window=window,
        filters=filters,
        features=features,
        signals=signals,
        features_from=features_from,
        array=array,
        nodes=nodes,
        max_nodes=max_nodes,
        end_counters=end_counters,
        max_latency=max_latency,
        allow_inferred=allow_inferred,
        slow_filters=not no_slow_filters,
    )
    sources, tests = _listed(logs), _listed(test)
    if output:
        return train_to_files(sources, tests, data, options, Path(output))[0]
    return train_config(sources, tests, data, options, Path("trained.json"))


def _listed(logs: LogSource | Iterable[LogSource]) -> list[LogSource]:
    listed = list(logs) if isinstance(logs, Iterable) and not isinstance(logs, str) else [logs]
    for each in listed:
        if not isinstance(each, Path | str | Recording):
            raise InputError(f"a log is a path, or what rig.load_recording returns, not {each!r}")
    return listed
