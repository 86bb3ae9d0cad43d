"""Time and memory of `rig compare` on long captures.

The capture is of a virtual ISM6HG256X running the `activity` fixture at 120 Hz, moved by the fixtures' motion. The
whole process is measured, from start-up to the HTML report, with the numba cache warm. The hard case for the phase
search is a board that lay still and never reported the one movement at the end: every phase must then be ruled out.
Two more boards make the rig try the alternatives of its assumptions: one is faulty, and one is healthy.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.targets import Targets
from tests.paths import FIXTURES, SHARED

RATE_HZ = 120
BOARDS = {"b": {}, "late": {"fault": "late_result"}, "other": {"traits": {"alignment": -2, "latency": 2}}}
SLOW_CASE = SHARED / "cases/verdicts/slow_window255"


def rig(*arguments, folder):
    """The output, seconds and peak MB of one command."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "rig", *map(str, arguments)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return output, time.perf_counter() - began, usage.ru_maxrss / 1024


def prepare(folder):
    spec = (FIXTURES / "specs/activity_ism6hg256x.yaml").read_text()
    spec = spec.replace("rate: 30", f"rate: {RATE_HZ}").replace("window: 15", "window: 60")
    (folder / "spec.yaml").write_text(spec.replace("activity.txt", str(FIXTURES / "specs/activity.txt")))
    board, motion = {"chip": "ism6hg256x", "bus": {"type": "direct"}}, str(FIXTURES / "motions/tour.csv")
    boards = {name: {**board, "virtual": {"motion": motion, **keys}} for name, keys in BOARDS.items()}
    (folder / "rig.yaml").write_text(json.dumps({"version": 1, "boards": boards}))
    rig("build", "spec.yaml", "-o", "config.json", folder=folder)
    assert json.loads(rig("inspect", "config.json", "--json", folder=folder)[0])["mlc_rate_hz"] == RATE_HZ
    rig("validate", "config.json", "--board", "b", folder=folder)


def write_frozen_log(path, rows):
    random = np.random.default_rng(1)
    with path.open("w") as file:
        file.write("A_X [LSB],A_Y [LSB],A_Z [LSB],MLC1_SRC\n")
        for count, noise in [((rows - 1200) // 100, 4)] * 100 + [(1200, 4000)]:
            np.savetxt(file, random.normal([0, 0, 8197, 0], [noise, noise, noise, 0], (count, 4)), "%d", ",")


def compare(recording, verdict, folder):
    output, seconds, megabytes = rig(
        "compare", "config.json", recording, "--json", "--html", "page.html", folder=folder
    )
    assert json.loads(output)["verdict"] == verdict, output
    return seconds, megabytes


def with_alternatives(targets, folder):
    for board, verdict in (("late", "fail"), ("other", "inconclusive")):
        rig("capture", "config.json", "--board", board, "--seconds", 8 * 3600, "-o", "night.sqlite", folder=folder)
        seconds, megabytes = compare("night.sqlite", verdict, folder)
        targets.at_most(f"eight hours with the alternatives tried, {verdict}", seconds, 30, "s")
        targets.at_most("its peak memory", megabytes, 500, "MB")
    if SLOW_CASE.parent.is_dir():
        files = SLOW_CASE.with_suffix(".json"), SLOW_CASE.with_suffix(".csv")
        output, seconds, _ = rig("compare", *files, "--json", folder=folder)
        assert json.loads(output)["verdict"] == "fail", output
        targets.at_most("a stuck output with 16,320 possible phases", seconds, 5, "s")


def main():
    targets = Targets("Comparing long recordings")
    with tempfile.TemporaryDirectory() as name:
        folder, seconds = Path(name), {}
        prepare(folder)
        for hours in (2, 8):
            rig(
                "capture", "config.json", "--board", "b", "--seconds", hours * 3600, "-o", "night.sqlite", folder=folder
            )
            seconds[hours], megabytes = compare("night.sqlite", "pass", folder)
        targets.at_most("eight hours at 120 Hz", seconds[8], 30, "s")
        targets.at_most("its peak memory", megabytes, 500, "MB")
        targets.at_most("its report", (folder / "page.html").stat().st_size / 1e6, 5, "MB")
        targets.at_most("time for eight hours over time for two", seconds[8] / seconds[2], 4.4)
        write_frozen_log(folder / "frozen.csv", 8 * 3600 * RATE_HZ)
        hard_seconds, hard_megabytes = compare("frozen.csv", "fail", folder)
        targets.at_most("eight hours as CSV, every phase ruled out", hard_seconds, 30, "s")
        targets.at_most("its peak memory", hard_megabytes, 500, "MB")
        with_alternatives(targets, folder)
    targets.exit()


if __name__ == "__main__":
    main()
