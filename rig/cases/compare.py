"""The case of kind `compare`: the chip against the emulator."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from rig.acquisition.stimulus.hooks import stimulus_hooks
from rig.cases.assume import AssumingCase
from rig.cases.spec import CaseBoard
from rig.checks.minimums import Minimums
from rig.fields import BenchPath, Share
from rig.mlc.assumptions import Assumptions
from rig.mlc.config import Config
from rig.recording.capture.reader import Capture
from rig.recording.model import Recording
from rig_drivers.errors import InputError

if TYPE_CHECKING:
    from rig.checks.compare.judge import Comparison


class CompareCase(AssumingCase):
    """A case that compares the chip's decisions with the emulator's."""

    kind: Literal["compare"] = "compare"
    probe: bool = False
    """Also compare the chip's filter and feature values. ISM6HG256X only."""
    inject: BenchPath | None = None
    """Experimental: a log to feed through the MLC in place of the accelerometer. All of it is used. ISM6HG256X only."""
    min_nodes: Share = Minimums.min_nodes
    """Inconclusive below this share of a tree's nodes."""
    min_leaves: Share = Minimums.min_leaves
    """Inconclusive below this share of a tree's leaves."""
    min_classes: Share = Minimums.min_classes
    """Inconclusive below this share of a tree's classes."""
    max_marginal: Share = Minimums.max_marginal
    """Inconclusive above this share of marginal windows."""
    min_strength: Share = Minimums.min_strength
    """Inconclusive if the recording would catch less than this share of small faults."""

    def problems(self, config: Config) -> Iterator[tuple[str, str]]:
        if self.probe and config.chip.fifo.mlc_probes is None:
            yield "probe", f"{config.chip.name} cannot be probed: it cannot put filters and features in its FIFO"
        if self.inject and (cause := self._injection_problem(self.inject, config)):
            yield "inject", cause
        yield from super().problems(config)

    def _injection_problem(self, log: Path, config: Config) -> str | None:
        from rig.acquisition.injection.samples import injected_samples, obstacle, read_injection_log

        if self.probe or self.stimulus not in ("none", "auto"):
            return "injection replaces the sensor and the FIFO, so it cannot be combined with a stimulus or probing"
        if cause := obstacle(config):
            return cause
        try:
            injected_samples(config, read_injection_log(log, config))
        except InputError as error:
            return str(error)
        return None

    def record(self, board: CaseBoard, config: Config, path: Path, command_folder: Path) -> None:
        with board.assuming(self.assume) as assumptions:
            if log := self._log_to_inject(config, assumptions):
                board.inject(config, log, path)
                return
            hooks = stimulus_hooks(self.stimulus, config, self.seconds, board.name, command_folder)
            board.capture(config, self.seconds, path, probe=self.probe, hooks=hooks)

    def _log_to_inject(self, config: Config, assumptions: Assumptions) -> Recording | None:
        """The case's own log, or the test vectors for `auto` on a board that is known to take injected samples."""
        if not self.inject and (self.stimulus != "auto" or assumptions.injection != "yes" or self.probe):
            return None
        from rig.acquisition.injection.samples import obstacle, read_injection_log
        from rig.acquisition.stimulus.auto import vectors_to_inject

        if self.inject:
            return read_injection_log(self.inject, config)
        return None if obstacle(config) else vectors_to_inject(config)

    def judge(self, config: Config, capture: Capture) -> "Comparison":
        from rig.checks.compare.judge import judge_comparison

        minimums = Minimums(self.min_nodes, self.min_leaves, self.min_classes, self.max_marginal, self.min_strength)
        return judge_comparison(config, capture.recording, minimums)

    @staticmethod
    def detail_lines(outcome: "Comparison") -> Iterable[str]:
        from rig.report.compare.text import comparison_lines

        return comparison_lines(outcome.result) if outcome.findings else ()

    @staticmethod
    def write_page(outcome: "Comparison", title: str, path: Path) -> None:
        from rig.report.compare.page import write_comparison_page

        write_comparison_page(outcome, title, path)
