"""Random runs of ST's configs on virtual boards. The tests take a few of them, and `make bench` many."""

from dataclasses import asdict, dataclass, replace
from functools import cache

import numpy as np

from rig.acquisition.acquire import acquire
from rig.checks.compare.judge import judge_comparison
from rig.checks.minimums import Minimums
from rig.configs.load import load_config, parse_config
from rig.mlc.assumptions import DEFAULTS
from rig.mlc.config import Config
from rig.mlc.program import MAX_END_COUNTER, FilterKind, Leaf
from rig.recording.capture.reader import read_capture
from rig.recording.logs import read_log
from rig.recording.model import Origin, Outputs, Recording, Samples
from rig.virtual.chip import VirtualChip
from rig.virtual.clock import SimulatedClock
from rig.virtual.direct import DirectBus
from rig.virtual.link import Link
from rig_drivers.imu.device import Imu
from tests.paths import FIXTURES
from tests.rig.checks.synthetic import with_node

WINDOWS_PER_RUN = 60


@dataclass(frozen=True)
class Example:
    name: str
    config: Config
    logs: tuple[Recording, ...]


@cache
def st_examples(st_data):
    """Each config for either chip that needs no external sensor, with its own logs or else the fixtures' motion."""
    examples = []
    for folder in sorted([*st_data.glob("configs/lsm6dsox/*"), *st_data.glob("configs/ism6hg256x/*")]):
        if folder.name != "magnetometer":
            logs = sorted(folder.glob("logs/*")) or [FIXTURES / "motions" / "tour.csv"]
            config = load_config(max(folder.glob("config.*")))
            examples.append(Example(f"{folder.parent.name}/{folder.name}", config, tuple(map(read_log, logs))))
    return examples


def motion_for(example, random):
    """Stretches of the logs in random order, so that the class keeps changing."""
    config = example.config
    sample_hz = config.chip.tick_hz / config.sample_ticks
    rate = example.logs[0].rate_hz or sample_hz
    windows = 4 + 2 * max(max(tree.end_counters) for tree in config.program.trees)
    length = int(max(windows * config.program.window / sample_hz, 3) * rate)
    stretches = []
    for log in (example.logs[index] for index in random.integers(len(example.logs), size=40)):
        start = random.integers(max(log.rows - length, 1))
        stretches.append({sensor: log.samples[sensor].values[start : start + length] for sensor in log.samples})
    samples = {sensor: Samples(np.concatenate([part[sensor] for part in stretches])) for sensor in stretches[0]}
    return Recording(Origin("motion"), samples, rate_hz=rate)


def with_other_settings(config, random):
    """Each sensor at a random full scale, and at up to four times its rate."""
    registers = dict(config.snapshot.registers)
    lines = [f"Ac {step.address:02X} {step.value:02X}" for step in config.file.operations]
    for sensor in config.program.used_sensors:
        fields = config.chip.sensors[sensor]
        faster = fields.rate.value_in(registers) + random.integers(3)
        rate = faster if faster in fields.rates and fields.rates[faster].hz <= 960 else fields.rate.value_in(registers)
        scale = random.choice(list(fields.scales)) if sensor != "high_g" else fields.scale.value_in(registers)
        for field, code in ((fields.rate, 0), (fields.scale, scale), (fields.rate, rate)):
            registers[field.register] = field.insert(registers.get(field.register, 0), int(code))
            lines.append(f"Ac {field.address:02X} {registers[field.register]:02X}")
    return parse_config("\n".join(lines).encode(), "variant.ucf", config.chip.name)


def run(config, motion, seed, folder, *, probe=False, **flaws):
    clock = SimulatedClock()
    chip = VirtualChip(config.chip, clock, seed=seed, motion=motion, **flaws)
    path, origin = folder / "capture.sqlite", Origin("sweep", virtual=True)
    imu = Imu(DirectBus(Link(chip, clock)), config.chip, clock)
    acquire(imu, config, max(WINDOWS_PER_RUN * config.window_seconds, 10), path, origin, probe=probe)
    return read_capture(path).recording


def healthy_run(example, seed, folder):
    """The results for the whole recording, and for it cut at a random row."""
    random = np.random.default_rng(seed)
    config = with_other_settings(example.config, random) if seed % 2 else example.config
    probe = config.chip.fifo.mlc_probes is not None and seed % 3 == 0
    recording = run(config, motion_for(example, random), seed, folder, probe=probe)
    start, stop = sorted(random.integers(recording.rows + 1, size=2))
    return [judge_comparison(config, part, Minimums()).result for part in (recording, cut(recording, start, stop))]


def cut(recording, start, stop):
    """Rows `start` to `stop`, with the sightings that lie among them."""
    outputs = {}
    for tree, seen in recording.outputs.items():
        first, last = np.maximum(seen.seen_by, start), np.minimum(seen.held_until, stop)
        keep = (first <= stop) & (last >= start)
        outputs[tree] = Outputs(first[keep] - start, last[keep] - start, seen.values[keep])
    samples = {sensor: replace(held, values=held.values[start:stop]) for sensor, held in recording.samples.items()}
    return replace(recording, samples=samples, outputs=outputs, probes={})


def faulty_run(example, seed, folder, flaw):
    """The result, and whether the flaw changed an output that is not marginal. `flaw` gives the chip's arguments.

    A healthy twin with the same seed shows what the output would have been. The default assumptions are settled.
    """
    random = np.random.default_rng(seed)
    config, motion = example.config, motion_for(example, random)
    healthy = judge_comparison(config, run(config, motion, seed, folder), Minimums()).findings
    recording = run(config, motion, seed, folder, **flaw(healthy, random)).assuming(asdict(DEFAULTS))
    return judge_comparison(config, recording, Minimums()).result, contradicts(recording.outputs[0], healthy.alignment)


def contradicts(outputs, alignment):
    """Whether a sighting falls in a window for which the healthy twin certainly showed another class."""
    judged = alignment.trees[0]
    firsts, lasts = (
        alignment.grid.windows_at(ends) - alignment.windows.start for ends in (outputs.seen_by, outputs.held_until)
    )
    for first, last, value in zip(firsts, lasts, outputs.values.tolist(), strict=True):
        covered = slice(first, last + 1)
        if (judged.agreed[covered] & (judged.seen[covered] != 1 << value)).any():
            return True
    return False


def _tampered(program):
    return {"tamper": lambda _: program}


def _half(value):
    return float(np.float16(value))


def shift_threshold(healthy, random):
    program = healthy.inputs.config.program
    index = random.choice(
        np.flatnonzero(healthy.coverage[0].node_windows) if any(healthy.coverage[0].node_windows) else [0]
    )
    threshold = program.trees[0].nodes[index].threshold or 0.05
    return _tampered(with_node(program, index, threshold=_half(threshold * 2 ** random.uniform(-2, 2))))


def change_leaf(healthy, random):
    program, visits = healthy.inputs.config.program, healthy.coverage[0].leaf_windows
    index, greater = divmod(random.choice([leaf for leaf in visits if visits[leaf]] or list(visits)), 2)
    side = "greater" if greater else "less_or_equal"
    others = set(program.trees[0].results) - {getattr(program.trees[0].nodes[index], side).result}
    return _tampered(with_node(program, index, **{side: Leaf(int(random.choice(sorted(others))))}))


def change_coefficient(healthy, random):
    """Needs a filter with coefficients of its own."""
    program = healthy.inputs.config.program
    filters = list(program.filters)
    index = random.choice([i for i, stage in enumerate(filters) if stage.kind is not FilterKind.HIGH_PASS])
    name = random.choice(["a2", "gain"] if filters[index].kind is FilterKind.BAND_PASS else ["a2", "b1"])
    changed = {name: _half(getattr(filters[index].coefficients, name) * random.uniform(0.2, 0.95))}
    filters[index] = replace(filters[index], coefficients=replace(filters[index].coefficients, **changed))
    return _tampered(replace(program, filters=tuple(filters)))


def change_end_counter(healthy, random):
    program = healthy.inputs.config.program
    tree = program.trees[0]
    ends, subgroup = list(tree.end_counters), random.choice(tree.results) // 4
    nearby = {ends[subgroup] + step for step in (-2, -1, 1, 2)} & set(range(MAX_END_COUNTER + 1))
    ends[subgroup] = int(random.choice(sorted(nearby)))
    return _tampered(replace(program, trees=(replace(tree, end_counters=tuple(ends)), *program.trees[1:])))


def has_coefficients(example):
    return any(stage.kind is not FilterKind.HIGH_PASS for stage in example.config.program.filters)
