"""The emulator against numbers that ST's tools and chips produced."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from rig.analysis.emulate import InputRounding, emulate
from rig.configs.load import load_config
from rig.mlc.emulator import Emulator
from rig.mlc.inputs import to_unico_units
from rig.recording.logs import read_log
from tests.rig.mlc.programs import ACC


def st_features(folder):
    """ST prints six digits, which is enough to tell any two halves apart."""
    rows = (folder / "features.arff").read_text().split("@data")[1].strip().splitlines()
    return np.array([row.split(",")[:-1] for row in rows], float).astype(np.float16)


@pytest.mark.parametrize(
    ("project", "file", "dropped", "shape"),
    [("har_2025", "config.json", 0, (1507, 15)), ("har_2024", "config.ucf", 2, (687, 16))],
)
def test_every_feature_value_equals_sts_bit_for_bit(st_data, project, file, dropped, shape):
    folder = st_data / "reference" / project
    config = load_config(folder / file)
    logs = sorted((folder / "logs").iterdir())
    ours = np.vstack([emulate(config, read_log(log, config)).features[dropped:] for log in logs])
    assert ours.shape == shape
    np.testing.assert_array_equal(ours, st_features(folder))


def test_given_unicos_input_the_high_pass_filter_and_norm_equal_unicos(st_data):
    folder = st_data / "reference" / "unico_2019"
    config = load_config(folder / "config.ucf")
    theirs = np.split(st_features(folder), [73, 139])
    for index, (log, expected) in enumerate(zip(sorted((folder / "logs").iterdir()), theirs, strict=True)):
        truncated = to_unico_units(config.program, ACC, read_log(log, config).samples[ACC].values)
        # After the first log, Unico puts one sample too many into a log's first window.
        extra = min(index, 1)
        ours = Emulator(config.program).feed({ACC: truncated[extra:]}).features
        np.testing.assert_array_equal(ours[extra : len(expected)], expected[extra:])


def test_with_unicos_rounding_a_magnetometers_variance_equals_unicos(st_data):
    folder = st_data / "configs/lsm6dsox/magnetometer"
    config = load_config(folder / "config.ucf")
    recording = read_log(min((folder / "logs").iterdir()), config)
    expected = st_features(folder)[:7]
    np.testing.assert_array_equal(emulate(config, recording, input_rounding=InputRounding.UNICO).features[:7], expected)
    assert (emulate(config, recording).features[:7] != expected).any()


def rows_by_output(config, logs):
    counts = Counter()
    for log in logs:
        recording = read_log(log, config)
        emulation = emulate(config, recording)
        held = np.diff(np.concatenate([[0], emulation.ends - 1, [recording.rows]]))
        after_each_row = np.repeat([0, *emulation.outputs[:, 0]], held)
        decided = after_each_row > 0
        counts.update(zip(after_each_row[decided].tolist(), recording.truth[0][decided].tolist(), strict=True))
    return counts


def test_outputs_equal_a_real_chips_row_for_row_and_need_the_meta_classifier(st_data):
    config = load_config(st_data / "reference" / "har_2024" / "config.ucf")
    logs = sorted((st_data / "silicon" / "har_injection").iterdir())
    reported = {(1, "1"): 4743, (4, "4"): 4928, (8, "8"): 5367, (12, "12"): 6175}
    assert rows_by_output(config, logs) == reported
    hasty = replace(config.program, trees=(replace(config.program.trees[0], end_counters=(1, 1, 1, 1)),))
    assert rows_by_output(replace(config, program=hasty), logs) != reported
