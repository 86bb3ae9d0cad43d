import shutil
from pathlib import Path

import pytest

from tests.paths import ROOT

TILT = ROOT / "fixtures/configs/tilt_lsm6dsox.ucf"


@pytest.mark.parametrize("flag", ["-o", "--trace"])
def test_a_recording_replaces_its_own_kind_of_file_and_no_other(tmp_path, cli, flag):
    config = Path(shutil.copy(TILT, tmp_path))
    files = {"-o": tmp_path / "capture", "--trace": tmp_path / "trace"}

    def capture(files):
        options = ("--board", "sox-direct", "--bench", ROOT / "rig.yaml", "--seconds", "0.2")
        return cli("capture", config, *options, *(word for pair in files.items() for word in pair)).exit_code

    assert [capture(files), capture(files), capture(files | {flag: config})] == [0, 0, 2]
    assert config.read_bytes() == TILT.read_bytes()


def test_a_report_does_not_replace_the_log_that_it_is_about(tmp_path, cli):
    log, text = tmp_path / "log.csv", "acc_x[mg],acc_y[mg],acc_z[mg],src0\n0,0,1000,0\n"
    log.write_text(text)
    assert (cli("compare", TILT, log, "--html", log).exit_code, log.read_text()) == (2, text)
