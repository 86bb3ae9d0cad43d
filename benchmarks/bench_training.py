"""Accuracy, time and memory of `rig train`, and the scores of `rig baselines`, on the sets in ../shared/data/training.

Method: each command runs as a process of its own with default settings, after a first run has filled numba's cache.
Time is its CPU time. A set with test logs is judged by `rig score` on them. For another set the figure is the
trainer's own, on people left out; the targets come from other people of the same source, so this is an estimate.
Ten times the data is ten variants of each hapt log, each with its own gain and noise.

Usage: python -m benchmarks.bench_training [PART…], where a part is the name of a set, `host` or `large`.
"""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.targets import Targets
from rig.training.ranking import mutual_information

DATA = Path(__file__).resolve().parents[2] / "shared" / "data" / "training"
SEEDS = (0, 1, 2)
MOST_SECONDS, MOST_NODES = 60, 128


@dataclass(frozen=True)
class PublicSet:
    chip: str
    rate: int
    accuracy: float
    macro_f1: float
    event_ratio: float
    host: dict[str, float]
    median_latency: float | None = None
    score_flags: tuple[str, ...] = ()


SETS = {
    "hapt": PublicSet("lsm6dsox", 26, 88, 88, 2.5, {"lda_svm": 85.6}),
    "wrist_exercises": PublicSet("ism6hg256x", 30, 78, 79, 2.5, {"forest": 81.9}),
    "gait_foot": PublicSet("lsm6dsox", 104, 90, 87, 1.3, {"gru": 92.0, "kmeans": 65.8}),
    "st_activity": PublicSet("ism6hg256x", 30, 97, 97, 1.2, {}, 6, ("--ignore-initial",)),
}
INFORMATION = {0.4771: [[4, 5, 3, 0], [2, 2, 4, 1], [0, 1, 2, 7]], 0.4495: [[7, 3, 0, 2], [0, 1, 4, 4], [1, 4, 2, 3]]}


def rig(*arguments: object) -> tuple[dict, float, float]:
    """The JSON, the seconds of CPU, and the peak memory in MB."""
    command = [sys.executable, "-m", "rig", *map(str, arguments), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        text = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    return json.loads(text), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def logs_of(name: str, part: str = "train") -> list[Path]:
    return sorted((DATA / name / part).glob("*.csv"))


def train(name: str, logs: list[Path], config: Path, *flags: object) -> tuple[dict, float, float]:
    return rig("train", *logs, "--chip", SETS[name].chip, "--log-rate", SETS[name].rate, "-o", config, *flags)


def trees(targets: Targets, name: str, seed: int, config: Path) -> None:
    wanted, tests, title = SETS[name], logs_of(name, "test"), f"{name}, seed {seed}"
    trained, seconds, memory = train(name, logs_of(name), config, "--seed", seed)
    found = rig("score", config, *tests, *wanted.score_flags)[0] if tests else trained["left_out"]
    true, output = (sum(each["events"][key] for each in found["classes"]) for key in ("true", "output"))
    targets.at_least(f"{title}: accuracy", 100 * found["accuracy"], wanted.accuracy, "%")
    targets.at_least(f"{title}: macro F1", 100 * found["macro_f1"], wanted.macro_f1, "%")
    targets.at_most(f"{title}: output events for each true event", output / true, wanted.event_ratio)
    if wanted.median_latency:
        targets.at_most(f"{title}: median latency", found["latency"]["median_s"], wanted.median_latency, "s")
    targets.at_most(f"{title}: CPU time", seconds, MOST_SECONDS, "s")
    targets.note(f"{title}: memory", memory, "MB")
    targets.at_most(f"{title}: nodes", trained["nodes"], MOST_NODES)
    built = rig("build", trained["spec"], "-o", config)[0]
    targets.at_most(f"{title}: build warnings", len(built["warnings"]), 0)
    if seed == SEEDS[0]:
        scored = rig("score", config, *logs_of(name))[0]
        distance = max(abs(scored[key] - trained["fit"][key]) for key in ("accuracy", "macro_f1"))
        targets.at_most(f"{title}: difference from rig score on the same logs", distance, 0)


def host(targets: Targets) -> None:
    for bits, counts in INFORMATION.items():
        targets.at_most(f"mutual information: distance from {bits}", abs(mutual_information(counts) - bits), 0.00005)
    for name, wanted in SETS.items():
        if wanted.host:
            tests = [word for log in logs_of(name, "test") for word in ("--test", log)]
            flags = ("--log-rate", wanted.rate, "--methods", ",".join(wanted.host))
            found = rig("baselines", *logs_of(name), *tests, *flags)[0]["methods"]
            for method, accuracy in wanted.host.items():
                targets.at_least(f"{name}: {method}", 100 * found[method]["accuracy"], accuracy, "%")


def large(targets: Targets, folder: Path) -> None:
    random, logs = np.random.default_rng(0), []
    for log in logs_of("hapt"):
        header, *lines = log.read_text().splitlines()
        values, labels = np.loadtxt(lines, delimiter=",", usecols=range(6)), [line.split(",")[-1] for line in lines]
        for variant in range(10):
            changed = (values * random.normal(1, 0.02) + random.normal(0, 1, values.shape)).round(1).tolist()
            rows = (",".join(map(str, [*row, label])) for row, label in zip(changed, labels, strict=True))
            logs.append(folder / f"{log.stem}_{variant}.csv")
            logs[-1].write_text("\n".join([header, *rows, ""]))
    trained, seconds, memory = train("hapt", logs, folder / "large.json", "--group-by", r"(s\d+)_\d\.csv")
    targets.at_most("ten times hapt: CPU time", seconds, 3 * MOST_SECONDS, "s")
    targets.at_most("ten times hapt: memory", memory, 2000, "MB")
    targets.at_least("ten times hapt: accuracy", 100 * trained["accuracy"], SETS["hapt"].accuracy, "%")


def main() -> None:
    targets, parts = Targets("Training"), sys.argv[1:] or [*SETS, "host", "large"]
    if not DATA.is_dir():
        print("  skipped: the sets are not in ../shared/data/training")
        return
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder) / "trained.json"
        train("hapt", logs_of("hapt")[:1], config, "--window", 26, "--filters", "none")
        for name in (part for part in parts if part in SETS):
            for seed in SEEDS:
                trees(targets, name, seed, config)
        if "host" in parts:
            host(targets)
        if "large" in parts:
            large(targets, Path(folder))
    targets.exit()


if __name__ == "__main__":
    main()
