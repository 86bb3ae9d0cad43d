"""Evidence from a bench with no moving parts, over ST's configs on virtual boards with the direct bus.

vectors  `rig vectors` makes a log for each config, in its own process. A virtual board replays it, once healthy and
         once with each threshold moved up and down by 10 %. Moves that can change no result are left out. A move is
         caught if the comparison finds a mismatch. The log of activity_mobile is too long to replay for every move:
         there the emulator stands for the faulty chip, with a board's noise, and is judged at the true phase.
auto     A board that lies flat records for 15 minutes at most with `auto` and with `self-test`, at three deflections.
faults   Each gross fault is seeded until it has changed an output in 500 runs of 3 to 60 windows, on random stretches
         of the config's logs. These runs use the emulator as the chip, with no bus; every second one is read as a
         poller would. A change counts even in a marginal or settling window.

Give the names of parts as arguments to run only those, and a number below 1 to run that share of the faults' runs.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path
from unittest.mock import patch

import rig
from benchmarks.targets import Targets
from rig.acquisition.acquire import acquire
from rig.acquisition.stimulus.hooks import stimulus_hooks
from rig.checks.compare.judge import judge_comparison
from rig.checks.compare.outputs import judge
from rig.checks.minimums import Minimums
from rig.mlc.small_faults import SmallFaultKind, small_faults
from rig.recording.auto_plan import AutoPlan
from rig.recording.capture.reader import read_capture
from rig.recording.logs.reader import read_motion
from rig.recording.model import Origin
from rig.virtual import sensing
from rig.virtual.chip import VirtualChip
from rig.virtual.clock import SimulatedClock
from rig.virtual.direct import DirectBus
from rig.virtual.link import Link
from rig_drivers.chips.model import Sensor
from rig_drivers.imu.device import Imu
from tests.paths import SHARED
from tests.rig.checks import gross_faults, sweeps, synthetic

ACTIVITY = "lsm6dsox/activity_mobile"
DEFLECTIONS_MG = (150, 450, 900)
LONGEST_SECONDS = 900
RUNS_PER_FAULT = 500


def examples():
    return {example.name: example for example in sweeps.st_examples(SHARED / "data")}


def recorded(config, seconds, motion=None, stimulus="none", **flaws):
    clock = SimulatedClock()
    chip = VirtualChip(config.chip, clock, seed=1, motion=motion, **flaws)
    imu = Imu(DirectBus(Link(chip, clock)), config.chip, clock)
    with tempfile.TemporaryDirectory() as folder:
        path, hooks = Path(folder) / "capture.sqlite", stimulus_hooks(stimulus, config, seconds, "bench", Path(folder))
        acquire(imu, config, seconds, path, Origin("bench", virtual=True), hooks=hooks)
        return read_capture(path).recording


def replay(name, log, seconds, fault):
    config = examples()[name].config
    trees = (*fault.faulty_trees(config.program.trees[0]),) if fault else config.program.trees
    program = replace(config.program, trees=trees)
    result = rig.compare(config, recorded(config, 1.05 * seconds + 5, read_motion(log), tamper=lambda _: program))
    return result.verdict, result.mismatches, result.details["strength"]


def caught_without_a_board(config, log, moves):
    sensor, tree = Sensor.ACCELEROMETER, config.program.trees[0]
    motion = read_motion(log).samples[sensor].values[config.program.window // 3 :]
    healthy = judge_comparison(config, synthetic.record(config, {sensor: motion}), Minimums()).findings.alignment
    caught = 0
    for move in moves:
        program = replace(config.program, trees=tuple(move.faulty_trees(tree)))
        shown = synthetic.record(config, {sensor: motion}, program=program).outputs[0]
        caught += judge(tree, healthy.trees[0].results, shown, healthy.grid, healthy.windows.start).mismatch.any()
    return int(caught)


def report_vectors(targets, pool, folder):
    caught, tried, verdicts = 0, 0, Counter()
    for name, example in examples().items():
        began, log = time.perf_counter(), folder / "vectors.csv"
        command = [sys.executable, "-m", "rig", "vectors", example.config.name, "-o", log, "--json"]
        made = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        took, leaves = time.perf_counter() - began, made["leaves"]
        wanted = 122 if name == ACTIVITY else leaves["total"] - leaves["unreachable"]
        targets.at_least(f"{name}: leaves reached, of {leaves['total']}", leaves["reached"], wanted)
        if name == ACTIVITY:
            targets.at_most(f"{name}: time", took, 30, "s")
        moves = [fault for fault in small_faults(example.config.program) if fault.kind is SmallFaultKind.THRESHOLD]
        jobs = [(name, log, made["seconds"], fault) for fault in (None, *([] if name == ACTIVITY else moves))]
        (verdict, _, strength), *runs = pool.map(replay, *zip(*jobs, strict=True))
        found = sum(mismatches > 0 for _, mismatches, _ in runs)
        found += caught_without_a_board(example.config, log, moves) if name == ACTIVITY else 0
        healthy = f"{made['seconds']:.0f} s, healthy {verdict}, strength {strength:.2f}"
        targets.note(f"{name}: {healthy}; of {len(moves)} moves, caught", found)
        caught, tried = caught + found, tried + len(moves)
        verdicts.update(verdict.value for verdict, _, _ in runs)
    targets.at_least(f"caught, of all {tried} moves", 100 * caught / tried, 90, "%")
    targets.note(f"of {verdicts.total()} moves on a board, {verdicts['pass']} passed; failed", verdicts["fail"])


def still_board(name, stimulus, deflection):
    config = examples()[name].config
    seconds = min(LONGEST_SECONDS, max(320 * config.window_seconds, 20))
    with patch.dict(sensing._SELF_TEST, {Sensor.ACCELEROMETER: (deflection, deflection)}):
        recording = recorded(config, seconds, stimulus=stimulus)
    result, plan = rig.compare(config, recording), AutoPlan.of(recording)
    return result.verdict, result.details["coverage"][0]["leaves"], result.details["strength"], plan


def report_auto(targets, pool):
    jobs = list(product(examples(), ("auto", "self-test"), DEFLECTIONS_MG))
    runs = dict(zip(jobs, pool.map(still_board, *zip(*jobs, strict=True)), strict=True))
    for (name, stimulus, mg), (verdict, leaves, strength, plan) in runs.items():
        needs = f", needs {plan.seconds} s" if plan else ""
        figures = f"{verdict}, {leaves['seen']} of {leaves['total']} leaves{needs}, strength"
        targets.note(f"{name}, {stimulus} at {mg} mg: {figures}", strength)
    for stimulus, mg in product(("auto", "self-test"), DEFLECTIONS_MG):
        passed = sum(runs[name, stimulus, mg][0] == "pass" for name in examples())
        if (stimulus, mg) == ("auto", 450):
            targets.at_least(f"configs that pass with {stimulus} at {mg} mg", passed, 14)
        else:
            targets.note(f"configs that pass with {stimulus} at {mg} mg", passed)
    for name, leaves in ((ACTIVITY, 20), ("lsm6dsox/motion_intensity", 6), ("ism6hg256x/motion_intensity", 6)):
        targets.at_least(f"{name}: leaves confirmed at 450 mg", runs[name, "auto", 450][1]["seen"], leaves)


def gross_fault(fault, runs):
    return gross_faults.verdicts(list(examples().values()), fault, runs)


def report_faults(targets, pool, share):
    faults, runs = list(gross_faults.FAULTS), round(RUNS_PER_FAULT * share)
    for fault, verdicts in zip(faults, pool.map(gross_fault, faults, [runs] * len(faults)), strict=True):
        what = (
            f"{fault}: of {runs} runs {verdicts['fail']} failed, {verdicts['inconclusive']} were inconclusive, passed"
        )
        targets.at_most(what, verdicts["pass"], 0)


def main():
    targets = Targets("Evidence")
    if not (SHARED / "data").is_dir():
        print("  skipped: ST's files are not in ../shared/data")
        return
    parts = [word for word in sys.argv[1:] if word.isalpha()] or ["vectors", "auto", "faults"]
    share = next((float(word) for word in sys.argv[1:] if not word.isalpha()), 1.0)
    with ProcessPoolExecutor() as pool, tempfile.TemporaryDirectory() as folder:
        if "vectors" in parts:
            report_vectors(targets, pool, Path(folder))
        if "auto" in parts:
            report_auto(targets, pool)
        if "faults" in parts:
            report_faults(targets, pool, share)
    targets.exit()


if __name__ == "__main__":
    main()
