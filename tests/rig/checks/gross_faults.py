"""Short runs of chips with a gross fault, which must never pass. The tests take a few, and `make bench` many."""

from collections import Counter
from dataclasses import replace
from itertools import count, islice

import numpy as np

import rig
from rig.mlc.assumptions import ASSUMPTIONS
from rig.mlc.program import MAX_WINDOW, SUBGROUPS, Leaf
from rig.recording.model import Outputs
from tests.rig.checks.sweeps import cut, motion_for
from tests.rig.checks.synthetic import output_rows, record

_SETTLED = {name: ASSUMPTIONS[name].default for name in ("alignment", "sensor_skew", "latency", "rounding", "clipping")}


def wrong_window(config, motion, random, **run):
    window = config.program.window
    lengths = {window - 2, window - 1, window + 1, window + 2, 2 * window} & set(range(1, MAX_WINDOW + 1))
    return record(config, motion, program=replace(config.program, window=int(random.choice(sorted(lengths)))), **run)


def bypassed_meta_classifier(config, motion, random, **run):
    trees = tuple(replace(tree, end_counters=(0,) * SUBGROUPS) for tree in config.program.trees)
    return record(config, motion, program=replace(config.program, trees=trees), **run)


def early_result(config, motion, random, **run):
    recording, rows = record(config, motion, **run), config.program.window * config.rows_per_sample
    return replace(recording, outputs={tree: own.moved(rows, rows) for tree, own in recording.outputs.items()})


def dead_tree(config, motion, random, **run):
    tree, *others = config.program.trees
    dead = replace(tree, nodes=(replace(tree.nodes[0], less_or_equal=Leaf(0), greater=Leaf(0)),))
    return record(config, motion, program=replace(config.program, trees=(dead, *others)), **run)


def dead_input(config, motion, random, **run):
    """The MLC reads 0 from one sensor, while the FIFO shows its samples."""
    dead = config.program.used_sensors[random.integers(len(config.program.used_sensors))]
    seen_by_mlc = record(config, {**motion, dead: 0 * motion[dead]}, **run)
    return replace(seen_by_mlc, samples=record(config, motion, **run).samples)


FAULTS = {each.__name__: each for each in (wrong_window, bypassed_meta_classifier, early_result, dead_tree, dead_input)}


def verdicts(examples, fault, runs):
    """Of so many runs in which the fault changes an output."""
    if FAULTS[fault] is bypassed_meta_classifier:
        examples = [example for example in examples if any(example.config.program.trees[0].end_counters)]
    every = (_verdict(examples[seed // 2 % len(examples)], FAULTS[fault], seed) for seed in count())
    return Counter(islice(filter(None, every), runs))


def _verdict(example, fault, seed):
    config, random = example.config, np.random.default_rng(seed)
    window = config.program.window * config.rows_per_sample
    rows, skip = int(window * 3 * 20 ** random.random()), int(random.integers(3 * window))
    log = motion_for(example, random)
    taken = (np.arange(skip + rows + 3 * window) * log.rate_hz / config.row_rate.hz).astype(int) % log.rows
    low_g = log.samples["acc"].values if "acc" in log.samples else None
    motion = {s: (log.samples[s].values if s in log.samples else low_g)[taken] for s in config.program.used_sensors}
    healthy = cut(record(config, motion, seed=seed, skip=skip), 0, rows)
    faulty = cut(fault(config, motion, random, seed=seed, skip=skip), 0, rows)
    shown = output_rows(faulty)[-rows:]
    if np.array_equal(shown, output_rows(healthy)):
        return None
    if seed % 2:
        polls = np.arange(0, rows, max(window // 8, 1))
        faulty = replace(faulty, outputs={0: Outputs.from_readings(polls + 1, polls + 1, shown[polls], window)})
    # Trying other assumptions takes most of a failure's time, and can never turn it into a pass.
    return rig.compare(config, faulty, assume=_SETTLED).verdict.value
