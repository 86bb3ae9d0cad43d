"""Finds the rows between which each of the chip's outputs was valid."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rig.mlc.config import Config
from rig.recording.capture.rows import RowTimes
from rig.recording.model import Outputs, Positions
from rig_drivers.fifo.words import Numbers


class Readings(NamedTuple):
    """Reads of the output registers, each made between two of the chip's times."""

    earliest: Numbers
    latest: Numbers
    values: NDArray[np.uint8]
    """A column for each tree."""


def place_outputs(
    config: Config, grid: RowTimes, readings: Readings, results: NDArray[np.void], latency: float
) -> dict[int, Outputs]:
    """Place each tree's outputs. A result appears at most `latency` MLC periods after the last sample of its window."""
    return {tree: _placed(config, grid, readings, results, tree, latency) for tree in range(len(config.program.trees))}


def _placed(
    config: Config, grid: RowTimes, readings: Readings, results: NDArray[np.void], tree: int, periods: float
) -> Outputs:
    latency = int(periods * config.sample_ticks) + grid.slack
    earliest, latest = grid.sampled_by(readings.earliest - latency), grid.sampled_by(readings.latest + grid.slack)
    if config.chip.fifo.mlc_results:
        log = _ChangeLog(grid, latency, results[results["tree"] == tree])
        for index, value in enumerate(readings.values[:, tree].tolist()):
            during = (int(readings.earliest[index]), int(readings.latest[index]))
            log.add_reading(during, int(earliest[index]), int(latest[index]), value)
        outputs = log.outputs()
    else:
        inside = (earliest >= 0) & (latest <= grid.rows) & (grid.rows > 0)
        window = config.program.window * config.decimation(grid.period)
        outputs = Outputs.from_readings(earliest[inside], latest[inside], readings.values[inside, tree], window)
    return replace(outputs, for_latency=partial(_placed, config, grid, readings, results, tree))


class _ChangeLog:
    """One tree's result words. Each is a change, so the output holds from one word to the next."""

    def __init__(self, grid: RowTimes, latency: int, words: NDArray[np.void]) -> None:
        self._grid, self._latency = grid, latency
        self._ticks: Numbers = words["ticks"]
        self._values: NDArray[np.uint8] = words["value"]
        self._initial: int | None = None
        self._contradictions: list[tuple[int, int, int]] = []

    def add_reading(self, during: tuple[int, int], earliest: int, latest: int, value: int) -> None:
        """Add a read of the output register.

        A word's time may be that of its sample or of its result, so near a change either value will do.
        """
        surely = int(np.count_nonzero(self._ticks < during[0] - self._latency))
        perhaps = int(np.count_nonzero(self._ticks <= during[1] + self._latency))
        if value in self._values[max(surely - 1, 0) : perhaps] or (not surely and value == self._initial):
            return
        if not surely and self._initial is None:
            self._initial = value
        elif earliest >= 0 and latest <= self._grid.rows:
            self._contradictions.append((latest, earliest, value))

    def outputs(self) -> Outputs:
        seen_by, held_until, values = self._sightings()
        for latest, earliest, value in self._contradictions:
            index = int(np.count_nonzero(seen_by <= latest))
            held_until[:index] = np.minimum(held_until[:index], max(earliest - 1, 0))
            seen_by, held_until = np.insert(seen_by, index, latest), np.insert(held_until, index, earliest)
            values = np.insert(values, index, value)
        return Outputs(seen_by, held_until, values)

    def _sightings(self) -> tuple[Positions, Positions, NDArray[np.uint8]]:
        grid = self._grid
        changed_by = grid.sampled_by(self._ticks + grid.slack)
        changed_from = np.minimum(grid.sampled_by(self._ticks - self._latency - 1) + 1, changed_by)
        # The words are complete up to the time of the row after the last. Later results may not have been drained.
        complete = int(grid.sampled_by(np.array(grid.first + grid.rows * grid.period - self._latency - 1)))
        seen_by = np.maximum(np.append(0, changed_by), 0)
        held_until = np.minimum(np.append(changed_from - 1, complete), complete)
        values = np.append(np.uint8(self._initial or 0), self._values)
        known = (held_until >= 0) & (seen_by <= complete) & (grid.rows > 0)
        known[0] &= self._initial is not None
        return seen_by[known], held_until[known], values[known]
