"""The `auto` stimulus: self-test patterns that are searched for this config and this board."""

import itertools
import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import NamedTuple

import numpy as np

from rig.acquisition.budget import shortest_switch_seconds
from rig.acquisition.deadline import extend_deadline
from rig.acquisition.hooks import AcquisitionSession
from rig.acquisition.injection.samples import MAX_SAMPLES
from rig.analysis.vectors.log import make_vectors
from rig.analysis.vectors.patterns import Pattern, PatternTiming
from rig.analysis.vectors.playlist import PlaylistEntry, playlist
from rig.analysis.vectors.search import Effort, search
from rig.analysis.vectors.switching import Switching
from rig.mlc.config import Config
from rig.recording.auto_plan import AUTO_EVENT, AutoPlan
from rig.recording.counts import sample_values
from rig.recording.model import STEP_EVENT, Recording, Samples
from rig_drivers.chips.model import Sensor
from rig_drivers.fifo.words import FifoWords
from rig_drivers.imu.hub import read_hub_counts
from rig_drivers.imu.selftest import Readings, measure_levels

_EFFORT = Effort(work=8e8, patience=40)
_SEARCH_SECONDS = 120.0
"""Allowed for the search, on top of a case's deadline. A busy computer takes several times as long as an idle one."""

_log = logging.getLogger(__name__)


class Switch(NamedTuple):
    """The self-test's direction for each sensor, from one MLC sample on."""

    sample: int
    directions: list[int]
    pattern: int
    """The place of its pattern in the playlist, from 1."""


class AutoPlayer:
    """The hook that measures the board, searches for patterns, and plays them over and over.

    The exact timing of a pattern does not matter, since the comparison uses the recorded samples.
    """

    def __init__(self) -> None:
        self._directions: dict[Sensor, int] = {}
        self._pattern = 0

    def prepare(self, session: AcquisitionSession) -> None:
        imu, config = session.imu, session.config
        if not (running := config.recorded_sensors):  # An external sensor has no self-test that the rig knows.
            session.add_event(AUTO_EVENT, **asdict(AutoPlan(seconds=0, leaves=0)))
            return
        extend_deadline(_SEARCH_SECONDS)
        self._sample_seconds = config.sample_ticks / imu.trimmed_tick_hz()
        slot_samples = math.ceil(shortest_switch_seconds(imu.bus.speed, len(running)) / self._sample_seconds)
        source, timing = Switching(config, _levels(session), slot_samples), PatternTiming.of(config)
        entries = playlist(config.program, search(config, source, _EFFORT, seed=0), timing)
        seconds = sum(entry.periods for entry in entries) * timing.period * self._sample_seconds
        leaves = len({goal for entry in entries for goal in entry.found.met if goal.value is None})
        _log.info("auto: %d patterns for %d leaves take %.0f s", len(entries), leaves, seconds)
        session.add_event(AUTO_EVENT, **asdict(AutoPlan(math.ceil(seconds), leaves)))
        self._directions = dict.fromkeys(running, 0)
        self._switches = _switches(entries, source.slot_of_sample)
        self._next = next(self._switches)

    def tick(self, session: AcquisitionSession, words: FifoWords) -> float | None:
        if not self._directions:
            return None
        due, now = None, session.clock.now()
        while (wake := session.started + self._next.sample * self._sample_seconds) <= now:
            due, self._next = self._next, next(self._switches)
        if due:  # After a delay only the newest switch is made, so a slow bus never falls behind.
            self._switch(session, due)
        return wake

    def finish(self, session: AcquisitionSession) -> None:
        pass

    def _switch(self, session: AcquisitionSession, switch: Switch) -> None:
        # An external sensor comes last, and is left out.
        for sensor, direction in zip(self._directions, switch.directions, strict=False):
            if direction != self._directions[sensor]:
                self._directions[sensor] = direction
                session.imu.set_self_test(sensor, direction)
        if switch.pattern != self._pattern:
            self._pattern = switch.pattern
            session.add_event(STEP_EVENT, name=f"pattern {switch.pattern}", expect=None, tree=0, self_test=1)


def vectors_to_inject(config: Config) -> Recording:
    """The test vectors, or as many of the most useful ones as can be injected."""
    extend_deadline(_SEARCH_SECONDS)
    vectors, rows = make_vectors(config).recording, MAX_SAMPLES * config.rows_per_sample
    return replace(vectors, samples={sensor: Samples(own.values[:rows]) for sensor, own in vectors.samples.items()})


def _levels(session: AcquisitionSession) -> dict[Sensor, Readings]:
    """What each input reads in each direction of the self-test. An external sensor reads the same in all three."""
    imu, config = session.imu, session.config
    levels = {sensor: own.by_direction for sensor, own in measure_levels(imu, config.recorded_sensors).items()}
    if Sensor.EXTERNAL in config.program.used_sensors:
        levels[Sensor.EXTERNAL] = sample_values(config, Sensor.EXTERNAL, np.tile(read_hub_counts(imu), (3, 1)))
    return levels


def _switches(entries: Sequence[PlaylistEntry], slot_of_sample: Pattern) -> Iterator[Switch]:
    start = 0
    for number, entry in itertools.cycle(enumerate(entries, start=1)):
        directions = np.tile(entry.found.pattern[:, slot_of_sample], entry.periods).T
        changes = np.flatnonzero(np.append(True, (directions[1:] != directions[:-1]).any(axis=1)))
        yield from (Switch(start + sample, directions[sample].tolist(), number) for sample in changes.tolist())
        start += len(directions)
