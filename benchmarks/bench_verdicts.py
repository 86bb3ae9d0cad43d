"""False failures and missed faults, over ST's configs on virtual boards.

Each run is 60 windows (10 s at least) on the direct bus, moved by random stretches of the config's own logs, or of the
fixtures' motion where it has none. Half of the healthy runs get random full scales and up to four times the sensor
rate; each is judged whole, and again cut at two random rows. The marginal share counts the unprobed runs at the
config's own settings. A seeded fault counts if it changes an output that is not marginal on a healthy twin.
"""

import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.targets import Targets
from rig.checks.result import Verdict
from rig.virtual.faults import Fault
from rig_drivers.errors import BenchError, ChipFaultError
from tests.paths import SHARED
from tests.rig.checks import sweeps

ST_DATA = SHARED / "data"
HEALTHY_RUNS = 1000
RUNS_PER_FAULT = 96
FLAWS = {
    **{
        fault.value: lambda healthy, random, fault=fault: {"fault": fault}
        for fault in (
            Fault.STUCK_MLC,
            Fault.WRONG_THRESHOLD,
            Fault.LATE_RESULT,
            Fault.BIT_FLIP_ON_LOAD,
            Fault.FIFO_OVERRUN,
        )
    },
    "random threshold": sweeps.shift_threshold,
    "random leaf": sweeps.change_leaf,
    "random coefficient": sweeps.change_coefficient,
    "random end counter": sweeps.change_end_counter,
}


def healthy(seed):
    examples = sweeps.st_examples(ST_DATA)
    example = examples[seed // 6 % len(examples)]
    with tempfile.TemporaryDirectory() as folder:
        return example.name, *sweeps.healthy_run(example, seed, Path(folder))


def faulty(flaw, seed):
    """Whether the fault showed, and whether it was caught."""
    examples = sweeps.st_examples(ST_DATA)
    if flaw == "random coefficient":
        examples = list(filter(sweeps.has_coefficients, examples))
    with tempfile.TemporaryDirectory() as folder:
        try:
            result, showed = sweeps.faulty_run(examples[seed % len(examples)], seed, Path(folder), FLAWS[flaw])
        except ChipFaultError:
            return True, flaw == Fault.BIT_FLIP_ON_LOAD
        except BenchError:
            return True, flaw == Fault.FIFO_OVERRUN
    return showed, result.verdict is Verdict.FAIL


def report_healthy(targets, runs):
    targets.at_most(f"false failures in {len(runs):,} runs", sum(whole.verdict == "fail" for _, whole, _ in runs), 0)
    targets.at_most("false failures in the same, cut", sum(part.verdict == "fail" for _, _, part in runs), 0)
    targets.note("runs that passed, the others being inconclusive", sum(whole.passed for _, whole, _ in runs))
    windows, marginal = Counter(), Counter()
    for seed, (name, whole, _) in enumerate(runs):
        if seed % 2 == 0 and not whole.details["probes"]:
            windows[name] += whole.windows
            marginal[name] += whole.marginal
    for name in sorted(windows):
        targets.note(f"marginal, {name}", 100 * marginal[name] / windows[name], "%")
    shares = [marginal[name] / windows[name] for name in windows]
    targets.note("marginal, mean of the configs", 100 * sum(shares) / len(shares), "%")
    targets.at_most("marginal, all windows", 100 * marginal.total() / windows.total(), 2, "%")
    targets.at_most("marginal, the worst config", 100 * max(shares), 10, "%")


def main():
    targets = Targets("Verdicts")
    if not ST_DATA.is_dir():
        print("  skipped: ST's files are not in ../shared/data")
        return
    with ProcessPoolExecutor() as pool:
        report_healthy(targets, list(pool.map(healthy, range(HEALTHY_RUNS), chunksize=6)))
        for flaw in FLAWS:
            runs = list(pool.map(faulty, [flaw] * RUNS_PER_FAULT, range(RUNS_PER_FAULT)))
            showed, caught = sum(shown for shown, _ in runs), sum(shown and caught for shown, caught in runs)
            targets.at_least(f"{flaw}: seeded {len(runs)}, showed in {showed}, caught", caught, showed)
    targets.exit()


if __name__ == "__main__":
    main()
