"""Plays a stimulus alongside a recording."""

import time

from rig.acquisition.hooks import AcquisitionSession
from rig.acquisition.stimulus.command import RunningCommand
from rig.acquisition.stimulus.plan import Step, Stimulus
from rig.recording.model import STEP_EVENT
from rig_drivers.fifo.words import FifoWords

_WATCH_SECONDS = 0.05


class StimulusPlayer:
    """The hook that plays a stimulus."""

    def __init__(self, stimulus: Stimulus, seconds: float) -> None:
        self.step: Step | None = None
        self.step_ends = 0.0
        self._stimulus = stimulus
        self._steps = stimulus.steps(seconds)
        self._self_test = 0
        self._command: RunningCommand | None = None
        self._next_command: tuple[str, ...] | None = None
        self._real_start = 0.0

    def prepare(self, session: AcquisitionSession) -> None:
        pass

    def tick(self, session: AcquisitionSession, words: FifoWords) -> float | None:
        now = session.clock.now()
        if self.step is None:
            self.step_ends, self._real_start = session.started, time.monotonic()
        if self._stimulus.needs_real_time:
            # People and machines keep real time, so a simulated clock must wait for them. A real one never does.
            time.sleep(max(now - session.started - (time.monotonic() - self._real_start), 0))
        if now >= self.step_ends and (step := next(self._steps, None)):
            self._begin(step, session)
        self._update_command()
        wake = now + _WATCH_SECONDS if self._stimulus.needs_real_time else session.ends
        return min(self.step_ends, wake) if self.step_ends > now else None

    def finish(self, session: AcquisitionSession) -> None:
        if self._command:
            self._command.close()

    def _begin(self, step: Step, session: AcquisitionSession) -> None:
        self.step, self.step_ends = step, self.step_ends + step.seconds
        if step.self_test != self._self_test:
            self._self_test = step.self_test
            for sensor in session.config.recorded_sensors:  # An external sensor is not among these.
                session.imu.set_self_test(sensor, step.self_test)
        self._next_command = step.command
        session.add_event(STEP_EVENT, name=step.name, expect=step.expect, tree=step.tree, self_test=step.self_test)

    def _update_command(self) -> None:
        """Start a step's command once the last one has ended, since both may use the same device."""
        if self._command:
            self._command.check()
        if self._next_command is None:
            return
        if self._command:
            self._command.ask_to_stop()
            if not self._command.ended:
                return
            command, self._command = self._command, None
            command.close()
        if self._next_command:
            self._command = RunningCommand(self._next_command, self._stimulus.folder)
        self._next_command = None
