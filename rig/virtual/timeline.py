"""Keeps a virtual chip's FIFO and results up with the clock.

A register read is cheap only if the work is done in large steps, so the chip computes a few seconds ahead. When a
write changes what it should be doing, the part that has not happened yet is undone.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rig.mlc.program import Program
from rig.virtual.core import Variation, VirtualMlc
from rig.virtual.fifo import Entries, Fifo, sensor_entries, slot_period
from rig.virtual.memory import PageMemory
from rig.virtual.results import Results
from rig.virtual.sensing import Sensing
from rig.virtual.setup import Setup

_STEP_TICKS = 160_000
_BATCHING_MODES = (1, 2, 3, 6)
"""The others wait for a trigger, which never comes."""


class Timeline:
    """The scheduler that computes a virtual chip's samples and results ahead of its clock."""

    def __init__(
        self,
        sensing: Sensing,
        memory: PageMemory,
        fifo: Fifo,
        variation: Variation,
        tamper: Callable[[Program], Program] | None,
    ) -> None:
        self.setup = Setup()
        self.results = Results(variation.fault)
        self._sensing, self._memory, self._fifo = sensing, memory, fifo
        self._variation, self._tamper = variation, tamper
        self._core: VirtualMlc | None = None
        self._horizon = 0
        self._step_start: tuple[int, VirtualMlc | None] = (0, None)

    @property
    def row_period(self) -> int:
        """The period of the fastest sensor that the program reads, or else of any sensor."""
        fastest = min((channel.period for channel in self.setup.channels.values()), default=1)
        return self._core.row_period if self._core else fastest

    def catch_up(self, now: int, *, look_ahead: bool = True) -> None:
        while self._horizon < now:
            self._fifo.admit(self._horizon, self.setup.fifo_mode)
            idle = (self._core is None or self.setup.injecting) and not self._batching
            self._step(now if idle else min(self._horizon + _STEP_TICKS, now + look_ahead * _STEP_TICKS))
        self.results.show(now)

    def change(self, setup: Setup, now: int, *, restart_mlc: bool = False) -> None:
        if setup == self.setup and not restart_mlc:
            return
        self.catch_up(now, look_ahead=False)
        self._fifo.admit(now, self.setup.fifo_mode)
        self._undo_after(now)
        restart_mlc |= _rates(setup) != _rates(self.setup)
        self.setup = setup
        if not self._batching:
            self._fifo.clear()
        if restart_mlc:
            self._start_mlc(now)

    def inject(self, mg: NDArray[np.float64], now: int) -> None:
        self.catch_up(now, look_ahead=False)
        if self._core:
            changes, words = self._core.inject(self.setup, mg, now)
            self.results.schedule(changes)
            if self._batching:
                self._fifo.schedule(words, slot_period(self.setup))

    @property
    def _batching(self) -> bool:
        return self.setup.fifo_mode in _BATCHING_MODES

    def _step(self, until: int) -> None:
        after, self._horizon = self._horizon, until
        self._step_start = (after, self._core if self.setup.injecting else self._core and self._core.snapshot())
        mlc_words: list[Entries] = []
        if self._core:
            changes, mlc_words = self._core.run(self.setup, after, until)
            self.results.schedule(changes)
        if self._batching:
            words = [*sensor_entries(self.setup, self._sensing, after, until, self.row_period), *mlc_words]
            self._fifo.schedule(words, slot_period(self.setup))

    def _undo_after(self, now: int) -> None:
        if self._horizon > now:
            after, self._core = self._step_start
            if self._core:
                self._core.run(self.setup, after, now)
            self._fifo.cancel_after(now)
            self.results.cancel_after(now)
            self._horizon = now

    def _start_mlc(self, now: int) -> None:
        self._core = None
        self.results.clear(now)
        if self.setup.mlc_period and self.setup.channels and (decoded := self._memory.program()):
            program, layout = decoded
            self._memory.overwrite_state(program, layout)
            program = self._tamper(program) if self._tamper else program
            self._core = VirtualMlc(program, layout, self.setup, self._sensing, self._variation, now)


def _rates(setup: Setup) -> object:
    return setup.mlc_period, setup.injecting, {sensor: channel.period for sensor, channel in setup.channels.items()}
