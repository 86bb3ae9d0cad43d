"""The features of many patterns at once. Each pattern is judged by its last window."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from rig.checks.compare.alignment import features_of
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.probes import ProbeTally
from rig.mlc.bounds.features import history_windows
from rig.mlc.bounds.intervals import Floats
from rig.mlc.config import Config
from rig.mlc.emulator import Emulator
from rig.mlc.inputs import to_mlc_units
from rig.mlc.program import Program
from rig.recording.model import Origin, Outputs, Recording, Samples
from rig_drivers.chips.model import Sensor

_NO_OUTPUTS = Outputs(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.uint8))


def emulated_features(program: Program, samples: Mapping[Sensor, Floats]) -> Floats:
    """A row for each feature and a column for each pattern. The axes of `samples` are pattern, sample and X, Y, Z."""
    inputs = {sensor: to_mlc_units(program, sensor, values.reshape(-1, 3)) for sensor, values in samples.items()}
    each = _windows_each(program, samples)
    return Emulator(program).feed(inputs).features[each - 1 :: each].T.astype(np.float64)


def feature_limits(config: Config, samples: Mapping[Sensor, Floats]) -> tuple[Floats, Floats]:
    """The lower and upper limits that a comparison would find, in the same shape."""
    program = config.program
    each, lead = _windows_each(program, samples), history_windows(program)
    rows = {
        sensor: np.vstack([np.resize(values[0], (lead * program.window, 3)), values.reshape(-1, 3)])
        for sensor, values in samples.items()
    }
    held = {sensor: Samples(values) for sensor, values in rows.items()}
    inputs = ComparisonInput(config, Recording(Origin("trial"), held, {0: _NO_OUTPUTS}, row_ticks=config.sample_ticks))
    windows = range(lead, inputs.recording.rows // program.window)
    found = features_of(inputs, inputs.grid(program.window), windows, defaultdict(ProbeTally)).bounds
    last = [bounds[each - 1 :: each] for bounds in found]
    return np.array([bounds.low for bounds in last]), np.array([bounds.high for bounds in last])


def _windows_each(program: Program, samples: Mapping[Sensor, Floats]) -> int:
    return int(next(iter(samples.values())).shape[1] // program.window)
