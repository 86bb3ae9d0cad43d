"""The columns that `rig export` can add to a capture's samples: features, probed values and the emulator's class."""

import re
from collections.abc import Iterator

import numpy as np

from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.search import best_alignment
from rig.checks.compare.window_values import window_values
from rig.configs.names import feature_names
from rig.mlc.bounds.decisions import is_single
from rig.mlc.config import Config
from rig.recording.export import HeldColumn
from rig.recording.model import Recording
from rig_drivers.errors import InputError


def emulator_columns(config: Config, recording: Recording, *, features: bool, classes: bool) -> Iterator[HeldColumn]:
    """The emulator's columns, in the chip's own windows, as the comparison finds them."""
    if not (features or classes):
        return
    inputs = ComparisonInput(config, recording)
    alignment = best_alignment(inputs)
    values = window_values(inputs, alignment)
    ends = values.edges[:-1]
    for tree, judged in alignment.trees.items() if classes else ():
        only = np.where(is_single(judged.allowed), np.bitwise_count(judged.allowed - 1), np.nan)
        yield HeldColumn(f"emulator_{tree + 1}", ends, only)
    for index, title in enumerate(_feature_titles(config) if features else ()):
        low, high = (side[:, index].astype(np.float64) for side in (values.low, values.high))
        yield HeldColumn(title, ends, (low + high) / 2)
        yield HeldColumn(f"{title}_uncertainty", ends, (high - low) / 2)


def probe_columns(config: Config, recording: Recording) -> Iterator[HeldColumn]:
    if not recording.probes:
        raise InputError("holds no probed values; record it with --probe", recording.origin.name)
    layout = config.layout
    titles = {
        layout.signal_address(slot): f"filter{signal.filter + 1}_{signal.component}"
        for slot, signal in enumerate(config.program.signals)
        if signal.filter is not None
    }
    titles |= {layout.feature_address(index): title for index, title in enumerate(_feature_titles(config))}
    for identifier, title in titles.items():
        if probe := recording.probes.get(identifier):
            yield HeldColumn(f"probed_{title}", probe.positions, probe.values)


def _feature_titles(config: Config) -> list[str]:
    """The column title of each feature.

    Only letters and digits of a name are kept, so that no spreadsheet or log reader takes it for anything else.
    """
    names = (re.sub(r"\W+", "_", re.sub(r"^[Ff]\d+_", "", name)) for name in feature_names(config))
    return [f"f{number}_{name}" for number, name in enumerate(names, 1)]
