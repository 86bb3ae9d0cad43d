"""The case of kind `compare`: the chip against the emulator."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from rig.acquisition.stimulus.hooks import stimulus_hooks
from rig.cases.spec import CaseBoard, CaseSpec
from rig.checks.minimums import Minimums
from rig.fields import Share
from rig.mlc.config import Config
from rig.recording.capture.reader import Capture

if TYPE_CHECKING:
    from rig.checks.compare.judge import Comparison


class CompareCase(CaseSpec):
    """A case that compares the chip's decisions with the emulator's."""

    kind: Literal["compare"] = "compare"
    probe: bool = False
    """Also compare the chip's filter and feature values. ISM6HG256X only."""
    min_nodes: Share = Minimums.min_nodes
    """Inconclusive below this share of a tree's nodes."""
    min_leaves: Share = Minimums.min_leaves
    """Inconclusive below this share of a tree's leaves."""
    min_classes: Share = Minimums.min_classes
    """Inconclusive below this share of a tree's classes."""
    max_marginal: Share = Minimums.max_marginal
    """Inconclusive above this share of marginal windows."""

    def problems(self, config: Config) -> Iterator[tuple[str, str]]:
        if self.probe and config.chip.fifo.mlc_probes is None:
            yield "probe", f"{config.chip.name} cannot be probed: it cannot put filters and features in its FIFO"
        yield from super().problems(config)

    def record(self, board: CaseBoard, config: Config, path: Path, command_folder: Path) -> None:
        hooks = stimulus_hooks(self.stimulus, config, self.seconds, board.name, command_folder)
        board.capture(config, self.seconds, path, probe=self.probe, hooks=hooks)

    def judge(self, config: Config, capture: Capture) -> "Comparison":
        from rig.checks.compare.judge import judge_comparison

        minimums = Minimums(self.min_nodes, self.min_leaves, self.min_classes, self.max_marginal)
        return judge_comparison(config, capture.recording, minimums)

    @staticmethod
    def detail_lines(outcome: "Comparison") -> Iterable[str]:
        from rig.report.compare.text import comparison_lines

        return comparison_lines(outcome.result) if outcome.findings else ()

    @staticmethod
    def write_page(outcome: "Comparison", title: str, path: Path) -> None:
        from rig.report.compare.page import write_comparison_page

        write_comparison_page(outcome, title, path)
