import numpy as np
import pytest

import rig
from tests.rig.training.logs import RATE, write_log


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    """The classes differ only in which way the last step went, so only a slow filter tells them apart."""
    folder, paths = tmp_path_factory.mktemp("steps"), []
    for seed in range(4):
        random = np.random.default_rng(seed)
        steps = random.permutation([1, -1] * 3)
        values = random.normal(0, 2, (6 * 150, 6))
        values[:, 0] += np.repeat(np.cumsum(steps) * 200 + random.uniform(-600, 600), 150)
        paths.append(folder / f"{seed}.csv")
        write_log(paths[-1], values, np.repeat(np.where(steps > 0, "up", "down"), 150))
    return paths


@pytest.mark.parametrize("flags", [(), ("--no-slow-filters",)])
def test_slow_filters_get_a_note_and_can_be_left_out(cli, logs, tmp_path, flags):
    quick = ("--log-rate", RATE, "--window", 8, "--folds", 2, "--sensors", "acc", "--features", "mean")
    finished = cli("train", *logs, "--chip", "lsm6dsox", "-o", tmp_path / "a.json", *quick, *flags)
    filters = rig.load_config(tmp_path / "a.json").program.filters
    assert any(stage.coefficients.a2 < -1.9 for stage in filters) == (not flags)
    assert ("has slow filters" in finished.stderr) == (not flags)
