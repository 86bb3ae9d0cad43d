"""The size of a report on eight hours, where its data is hardest to compress.

The config is at the chip's limits: 31 features on two sensors, and a tree of 255 nodes. The samples are noise, every
feature and filter output is probed, and the output is wrong in a random tenth of the windows. Give a number of hours
to run a share of it.
"""

import json
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.targets import Targets
from rig.analysis.score import ScoreOptions, Source, make_track, score
from rig.checks.compare.judge import judge_comparison
from rig.checks.minimums import Minimums
from rig.configs.build import build_config
from rig.report.compare.page import write_comparison_page
from rig.report.score.page import score_page
from tests.rig.checks.synthetic import output_rows, record, with_outputs

RATE_HZ, WINDOW, FEATURES, DEPTH = 120, 60, 31, 8


def tree_lines(random, depth=0):
    name, threshold = f"n{random.integers(FEATURES)}", random.uniform(0, 1)
    for test in "<=", ">":
        line = f"{'|   ' * depth}{name} {test} {threshold:.3f}"
        yield from [line, *tree_lines(random, depth + 1)] if depth + 1 < DEPTH else [f"{line}: c{random.integers(16)}"]


def largest_config(folder, random):
    inputs = [f"{sensor}_{axis}" for sensor in ("acc", "gyro") for axis in "xyz"]
    kinds = ("mean", "variance", "energy", "peak_to_peak", "minimum")
    features = [{"kind": kind, "input": source} for kind, source in product(kinds, inputs)]
    features.append({"kind": "maximum", "input": "acc_x", "filter": "fast"})
    (folder / "tree.txt").write_text("\n".join(tree_lines(random)))
    spec = {
        "version": 1,
        "chip": "ism6hg256x",
        "rate": RATE_HZ,
        "window": WINDOW,
        "sensors": {"acc": {"full_scale": 4}, "gyro": {"full_scale": 250}},
        "filters": [{"name": "fast", "kind": "high_pass", "input": "acc_xyz"}],
        "features": [{"name": f"n{index}", **feature} for index, feature in enumerate(features)],
        "trees": [{"classes": {number: f"c{number}" for number in range(16)}, "file": "tree.txt"}],
    }
    (folder / "spec.yaml").write_text(json.dumps(spec))
    return build_config(folder / "spec.yaml", Path("largest.json"))


def main(hours=8.0):
    targets, random = Targets(f"Reports on {hours:g} hours"), np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), round(hours * 3600 * RATE_HZ)
        config = largest_config(folder, random)
        spreads = dict(zip(config.program.used_sensors, (600, 40), strict=True))
        recording = record(config, {each: random.normal(0, spreads[each], (rows, 3)) for each in spreads}, probe=True)
        wrong = np.roll(np.repeat(random.random(rows // WINDOW) < 0.1, WINDOW), -1)
        recording = with_outputs(recording, output_rows(recording) ^ wrong)
        comparison = judge_comparison(config, recording, Minimums())
        targets.at_least("mismatches to step through", comparison.result.mismatches, rows / WINDOW / 20)
        began = time.process_time()
        write_comparison_page(comparison, "largest", folder / "page.html")
        targets.note("CPU time to write the comparison", time.process_time() - began, "s")
        targets.at_most("the comparison", (folder / "page.html").stat().st_size / 1e6, 5, "MB")
        options = ScoreOptions(Source.CHIP)
        scored = score(config, [make_track(config, recording, options, "c1")], options)
        targets.at_most("the score", len(score_page(scored).encode()) / 1e6, 5, "MB")
    targets.exit()


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
