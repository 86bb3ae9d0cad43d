"""The features of many patterns at once. Each pattern is judged by its last window."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from rig.analysis.vectors.goals import MET, distances
from rig.checks.compare.alignment import features_of
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.probes import ProbeTally
from rig.mlc.assumptions import Choices
from rig.mlc.bounds.decisions import is_single, tree_results
from rig.mlc.bounds.features import history_windows
from rig.mlc.bounds.intervals import Bounds, Floats
from rig.mlc.config import Config
from rig.mlc.emulator import Emulator
from rig.mlc.inputs import to_mlc_units
from rig.mlc.program import Program
from rig.mlc.small_faults import SmallFault
from rig.recording.model import Origin, Outputs, Recording, Samples
from rig_drivers.chips.model import Sensor

UNDECIDED = 1.0

_NO_OUTPUTS = Outputs(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.uint8))


def trial_distances(
    config: Config, goals: Sequence[SmallFault], samples: Mapping[Sensor, Floats], assumed: Choices
) -> Floats:
    """A row for each goal and a column for each pattern.

    Below `MET`, the limits lie within the goal. Below `UNDECIDED` they do not, but the emulator's values do, and the
    limits allow only one class. A chip with the fault would then be caught all the same.
    """
    program, limits = config.program, _feature_limits(config, samples, assumed)
    values = emulated_features(program, samples)
    by_limits = distances(program, goals, np.array([x.low for x in limits]), np.array([x.high for x in limits]))
    decided = np.array([is_single(tree_results(tree, limits)[0]) for tree in program.trees])
    caught = decided[[goal.tree or 0 for goal in goals]] & (distances(program, goals, values, values) < MET)
    found: Floats = np.where(caught, np.minimum(by_limits, MET + by_limits / 1000), UNDECIDED + by_limits / 10)
    return found


def emulated_features(program: Program, samples: Mapping[Sensor, Floats]) -> Floats:
    """A row for each feature and a column for each pattern. The axes of `samples` are pattern, sample and X, Y, Z."""
    inputs = {sensor: to_mlc_units(program, sensor, values.reshape(-1, 3)) for sensor, values in samples.items()}
    each = _windows_each(program, samples)
    return Emulator(program).feed(inputs).features[each - 1 :: each].T.astype(np.float64)


def _feature_limits(config: Config, samples: Mapping[Sensor, Floats], assumed: Choices) -> list[Bounds]:
    """The limits that a comparison would find: for each feature, with an entry for each pattern."""
    program = config.program
    each, lead = _windows_each(program, samples), history_windows(program)
    rows = {
        sensor: np.vstack([np.resize(values[0], (lead * program.window, 3)), values.reshape(-1, 3)])
        for sensor, values in samples.items()
    }
    held = {sensor: Samples(values) for sensor, values in rows.items()}
    inputs = ComparisonInput(
        config, Recording(Origin("trial", assumed=assumed), held, {0: _NO_OUTPUTS}, row_ticks=config.sample_ticks)
    )
    windows = range(lead, inputs.recording.rows // program.window)
    found = features_of(inputs, inputs.grid(program.window), windows, defaultdict(ProbeTally)).bounds
    return [bounds[each - 1 :: each] for bounds in found]


def _windows_each(program: Program, samples: Mapping[Sensor, Floats]) -> int:
    return int(next(iter(samples.values())).shape[1] // program.window)
