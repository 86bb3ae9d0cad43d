"""False failures and excused faults, on virtual boards with random traits.

Each board is characterized, and then runs two configs for 60 windows: one of the project's own, and one of ST's. On
every other board of each chip, ST's config gets random full scales and rates, and is probed where it can be. Every
other board also runs a config with a seeded fault. Each recording is judged without the profile, and with it.

All 1,000 boards take about ten minutes on two cores. `--boards N` and `--first SEED` run a share.
"""

import argparse
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.bench_verdicts import FLAWS, ST_DATA
from benchmarks.targets import Targets
from rig.virtual.faults import Fault
from tests.rig.checks import sweeps
from tests.rig.checks.trait_sweeps import RandomBoard, own_examples

CHIPS = ("lsm6dsox", "ism6hg256x")
JUDGED_FLAWS = [name for name in FLAWS if name not in (Fault.BIT_FLIP_ON_LOAD, Fault.FIFO_OVERRUN)]
"""The other two end the recording, so no assumption is tried."""


def one_board(seed):
    """A count for each (what ran, with or without the profile, verdict)."""
    counts, st_examples = Counter(), sweeps.st_examples(ST_DATA)
    with tempfile.TemporaryDirectory() as folder:
        board = RandomBoard(CHIPS[seed % 2], seed, Path(folder))
        counts["wrongly measured"] = len(board.wrongly_measured)
        runs = {
            "own": board.healthy_run(board.choose(own_examples())),
            "st": board.healthy_run(board.choose(st_examples), varied=seed % 4 >= 2),
        }
        flaw = JUDGED_FLAWS[seed // 4 % len(JUDGED_FLAWS)]
        examples = [*st_examples, *own_examples()]
        example = board.choose(filter(sweeps.has_coefficients, examples) if flaw == "random coefficient" else examples)
        if seed % 4 < 2 and example:
            showed, *results = board.faulty_run(example, FLAWS[flaw])
            runs |= {"fault": results} if showed else {}
    for what, (without, with_profile) in runs.items():
        counts.update([what, (what, "without", without.verdict.value), (what, "with", with_profile.verdict.value)])
    return counts


def report(targets, counts):
    def share(*key):
        return 100 * counts[key] / max(counts[key[0]], 1)

    targets.at_most(f"assumptions measured wrongly on {counts['own']:,} boards", counts["wrongly measured"], 0)
    for profile in ("without", "with"):
        failures = counts["own", profile, "fail"] + counts["st", profile, "fail"]
        targets.at_most(f"false failures {profile} a profile, in {2 * counts['own']:,} runs", failures, 0)
    targets.at_least("the project's configs that pass with a profile", share("own", "with", "pass"), 95, "%")
    targets.note("ST's configs that pass with a profile", share("st", "with", "pass"), "%")
    targets.note("the project's configs that pass without one", share("own", "without", "pass"), "%")
    for profile in ("without", "with"):
        targets.at_most(
            f"of {counts['fault']} faults that show, pass {profile} a profile", counts["fault", profile, "pass"], 0
        )
    targets.note(
        "inconclusive without a profile (the aim is under 5 %)", share("fault", "without", "inconclusive"), "%"
    )
    targets.at_most("inconclusive with a profile", counts["fault", "with", "inconclusive"], 0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--boards", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0)
    options = parser.parse_args()
    targets = Targets("Assumptions")
    if not ST_DATA.is_dir():
        print("  skipped: ST's files are not in ../shared/data")
        return
    with ProcessPoolExecutor() as pool:
        boards = pool.map(one_board, range(options.first, options.first + options.boards), chunksize=4)
        report(targets, sum(boards, Counter()))
    targets.exit()


if __name__ == "__main__":
    main()
