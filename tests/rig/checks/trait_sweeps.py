"""Virtual boards with random traits, judged with and without their profile. `make bench` runs many, the tests a few."""

import json
from functools import cache

import numpy as np

from rig.bench.file import load_bench
from rig.board.board import open_board
from rig.checks.compare.judge import judge_comparison
from rig.checks.minimums import Minimums
from rig.configs.load import load_config
from rig.doctor.characterize.run import measure_assumptions
from rig.recording.logs import read_log
from rig.virtual.traits import random_traits
from rig_drivers.chips import CHIPS
from tests.paths import FIXTURES
from tests.rig.checks import sweeps


class RandomBoard:
    """The board of one seed, with the profile that characterizing it gave."""

    def __init__(self, chip, seed, folder):
        self._seed, self._folder, self._random = seed, folder, np.random.default_rng(seed)
        self.chip, self.traits = chip, random_traits(CHIPS[chip], seed)
        virtual = {"seed": seed, "traits": "random"}
        board = {"chip": chip, "bus": {"type": "direct"}, "int1": {"type": "direct"}, "virtual": virtual}
        (folder / "rig.yaml").write_text(json.dumps({"version": 1, "boards": {"b": board}}))
        with open_board(load_bench(folder / "rig.yaml"), "b") as opened:
            found = measure_assumptions(opened, folder).details["assumptions"]
        self.profile = {name: entry["value"] for name, entry in found.items() if entry["settled"]}

    @property
    def wrongly_measured(self):
        return [name for name, value in self.profile.items() if value != getattr(self.traits, name)]

    def choose(self, examples):
        own = [example for example in examples if example.config.chip.name == self.chip]
        return own[self._random.integers(len(own))] if own else None

    def healthy_run(self, example, *, varied=False):
        """The results without and with the profile. `varied` draws full scales and rates, and probes where it can."""
        config = sweeps.with_other_settings(example.config, self._random) if varied else example.config
        probe = varied and config.chip.fifo.mlc_probes is not None
        return self._results(config, self._run(config, sweeps.motion_for(example, self._random), probe=probe))

    def faulty_run(self, example, flaw):
        """Whether the flaw changed an output that is not marginal, and the results without and with the profile."""
        config, motion = example.config, sweeps.motion_for(example, self._random)
        healthy = judge_comparison(config, self._run(config, motion).assuming(self.profile), Minimums()).findings
        recording = self._run(config, motion, **flaw(healthy, self._random))
        showed = sweeps.contradicts(recording.assuming(self.profile).outputs[0], healthy.alignment)
        return showed, *self._results(config, recording)

    def _run(self, config, motion, **options):
        return sweeps.run(config, motion, self._seed, self._folder, traits=self.traits, **options)

    def _results(self, config, recording):
        recordings = (recording, recording.assuming(self.profile))
        return [judge_comparison(config, each, Minimums()).result for each in recordings]


@cache
def own_examples():
    """The project's own configs, with its own motion."""
    tour = (read_log(FIXTURES / "motions" / "tour.csv"),)
    return [sweeps.Example(path.stem, load_config(path), tour) for path in sorted(FIXTURES.glob("configs/*"))]
