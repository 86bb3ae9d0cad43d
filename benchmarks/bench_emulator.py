"""The emulator's speed, on ST's activity recognition example for LSM6DSOX (2 filters, 22 features).

Method: the example's five logs are joined and repeated to 3 million rows of whole mg. Every figure is the best wall
time of several runs, with numba's cache filled. The emulator and float64_features.py take turns: first in this
process, from mg in memory, and then as whole processes on the same CSV file, whose results are compared.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

import numpy as np

from benchmarks import float64_features
from benchmarks.targets import Targets
from rig.analysis.emulate import emulate
from rig.configs.load import load_config
from rig.mlc.config import Config
from rig.recording.logs import read_log
from rig.recording.model import Origin, Recording, Samples
from rig_drivers.chips.model import Sensor

HERE = Path(__file__).resolve().parent
EXAMPLE = HERE.parents[1] / "shared" / "data" / "configs" / "lsm6dsox" / "activity_mobile"
ROWS = 3_000_000
RUNS = 3
RIG = (sys.executable, "-m", "rig")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def process_seconds(output: Path, *command: str | Path) -> float:
    with output.open("wb") as file:
        return seconds(lambda: subprocess.run(command, stdout=file, stderr=subprocess.PIPE, check=True))


def in_process(targets: Targets, config: Config, mg: np.ndarray) -> None:
    recording = Recording(Origin("repeated logs"), {Sensor.ACCELEROMETER: Samples(mg)})
    program = json.loads(json.dumps(asdict(config.program)))
    both = (lambda: emulate(config, recording), lambda: float64_features.features(program, mg))
    emulator_time, script_time = np.min([[seconds(work) for work in both] for _ in range(RUNS)], axis=0)
    targets.at_least("throughput", ROWS / emulator_time, 2e6, "samples/s")
    targets.note("throughput of the float64 script", ROWS / script_time, "samples/s")
    targets.at_least("throughput against the script", script_time / emulator_time, 1.5, "times")


def whole_process(targets: Targets, config: Config, mg: np.ndarray, folder: Path) -> None:
    log, program, ours, theirs = (folder / name for name in ("log.csv", "program.json", "ours.csv", "theirs.csv"))
    np.savetxt(log, mg, fmt="%d", delimiter=",", header="acc_x[mg],acc_y[mg],acc_z[mg]", comments="")
    program.write_text(json.dumps(asdict(config.program)))
    emulating = (*RIG, "emulate", config.name, log, "--csv")
    scripted = (sys.executable, HERE / "float64_features.py", program, log)
    times = [(process_seconds(ours, *emulating), process_seconds(theirs, *scripted)) for _ in range(RUNS)]
    emulator_time, script_time = np.min(times, axis=0)
    targets.note("rig emulate --csv", emulator_time, "s")
    targets.note("float64 script", script_time, "s")
    targets.at_most("time of rig emulate against the script", emulator_time / script_time, 0.7, "times")
    expected = np.loadtxt(theirs, delimiter=",").T
    features = np.loadtxt(ours, delimiter=",", skiprows=1).T[1 : 1 + len(expected)]
    least = min(np.corrcoef(pair)[0, 1] for pair in zip(features, expected, strict=True))
    targets.at_least("least correlation of a feature between the two", least, 0.8)


def main() -> None:
    targets = Targets("Emulator")
    if not EXAMPLE.is_dir():
        print("  skipped: ST's files are not in ../shared/data")
        return
    config = load_config(EXAMPLE / "config.ucf")
    logs = [read_log(log, config).samples[Sensor.ACCELEROMETER].values for log in sorted(EXAMPLE.glob("logs/*"))]
    mg = np.resize(np.rint(np.vstack(logs)), (ROWS, 3))
    in_process(targets, config, mg)
    with tempfile.TemporaryDirectory() as folder:
        whole_process(targets, config, mg, Path(folder))
        for command in (("--help",), ("inspect", config.name)):
            fastest = min(process_seconds(Path(folder) / "text", *RIG, *command) for _ in range(RUNS))
            targets.at_most(f"rig {command[0]}", fastest, 0.5, "s")
    targets.exit()


if __name__ == "__main__":
    main()
