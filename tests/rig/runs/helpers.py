"""Benches in temporary folders, and `rig run` as a process of its own."""

import json
import os
import re
import shutil
import subprocess
import sys
import time

import yaml

from rig.bench.locks import FOLDER_VARIABLE
from rig.recording.capture.reader import read_capture
from rig_drivers.errors import RigError
from tests.paths import FIXTURES

SOX_TILT = {"name": "tilt", "config": "tilt_lsm6dsox.ucf", "seconds": 8}
HG_TILT = {"name": "tilt", "config": "tilt_ism6hg256x.json", "seconds": 8}


def moving(chip="lsm6dsox", *, fault=None, paced=False, **keys):
    virtual = {"seed": 1, "motion": "tour.csv", "fault": fault, "paced": paced}
    return {"chip": chip, "bus": {"type": "direct"}, "virtual": virtual, **keys}


def write_bench(folder, boards, cases=(SOX_TILT,)):
    for name in ("configs/tilt_lsm6dsox.ucf", "configs/tilt_ism6hg256x.json", "motions/tour.csv"):
        shutil.copy(FIXTURES / name, folder)
    path = folder / "rig.yaml"
    bench = json.loads(json.dumps({"version": 1, "boards": boards, "cases": cases}))
    path.write_text(yaml.safe_dump(bench, sort_keys=False))
    return path


def start_run(folder, *arguments, **variables):
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "rig", "run", *arguments],
        cwd=folder,
        env={**os.environ, FOLDER_VARIABLE: str(folder / "locks"), **variables},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    try:
        return process.communicate(timeout=300)
    finally:
        process.kill()


def wait_until(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def rows_so_far(capture):
    """A capture that is only just being made cannot be read yet."""
    try:
        return read_capture(capture).recording.rows
    except RigError:
        return 0


def lock_holders(folder):
    """The processes that the notes beside the locks name."""
    return [int(re.search(r"process (\d+)", note.read_text())[1]) for note in (folder / "locks").glob("*.holder")]


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")
