"""Reading and scoring long logs.

Method: 3 million rows of seeded noise, three decimals each, are read by `read_log` and by `numpy.loadtxt` in turns;
each figure is the best CPU time of three, and the values must be equal. Then eight hours at 120 Hz, with a label that
changes every minute, go through `rig score --html` in a process of its own, for its wall time and the page's size.
"""

import io
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.targets import Targets
from rig.recording.logs import read_log
from rig_drivers.chips.model import Sensor
from tests.paths import FIXTURES

CONFIG = FIXTURES / "configs" / "tilt_ism6hg256x.json"
HEADER = "acc_x[mg],acc_y[mg],acc_z[mg]"
RUNS = 3


def noise(rows: int, mean: tuple[int, int, int], suffix: str = "") -> str:
    text = io.StringIO()
    np.savetxt(text, np.random.default_rng(0).normal(mean, 300, (rows, 3)), f"%.3f,%.3f,%.3f{suffix}")
    return text.getvalue()


def reading(targets: Targets, log: Path) -> None:
    log.write_text(f"{HEADER}\n" + noise(100_000, (0, 0, 1000)) * 30)
    times = []
    for _ in range(RUNS):
        start = time.process_time()
        ours = read_log(log).samples[Sensor.ACCELEROMETER].values
        middle = time.process_time()
        theirs = np.loadtxt(log, delimiter=",", skiprows=1)
        times.append((middle - start, time.process_time() - middle))
    our_time, their_time = np.min(times, axis=0)
    targets.note("read_log", len(ours) / our_time, "rows/s")
    targets.at_most("read_log against numpy.loadtxt", our_time / their_time, 1, "times")
    targets.at_most("values that differ", np.count_nonzero(ours != theirs), 0)


def scoring(targets: Targets, log: Path, page: Path) -> None:
    two_minutes = noise(7200, (1000, 0, 0), ",x_up") + noise(7200, (-1000, 0, 0), ",x_down")
    log.write_text(f"{HEADER},label\n" + two_minutes * 240)
    start = time.perf_counter()
    command = [sys.executable, "-m", "rig", "score", CONFIG, log, "--log-rate", "120", "--html", page]
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    targets.note("rig score --html, eight hours", time.perf_counter() - start, "s")
    targets.at_most("its page", page.stat().st_size / 1e6, 5, "MB")


def main() -> None:
    targets = Targets("Logs")
    with tempfile.TemporaryDirectory() as folder:
        reading(targets, Path(folder) / "log.csv")
        scoring(targets, Path(folder) / "log.csv", Path(folder) / "page.html")
    targets.exit()


if __name__ == "__main__":
    main()
