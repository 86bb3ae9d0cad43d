"""The case of kind `score`: the output against the true class, within limits."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from rig.acquisition.stimulus.hooks import stimulus_hooks
from rig.cases.spec import CaseBoard, CaseSpec
from rig.checks.result import Outcome
from rig.fields import BenchPath, Name, Seconds, Share, as_value_error
from rig.mlc.config import Config
from rig.recording.capture.reader import Capture
from rig.yamlfile import Section
from rig_drivers.chips.common import MAX_TREES

if TYPE_CHECKING:
    from rig.analysis.score import ScoreOptions
    from rig.cases.score_limits import ScoreLimits, ScoreOutcome


class LabelledLog(Section):
    """A log or capture to score."""

    path: BenchPath
    label: Name | None = None
    """The true class of the whole log. By default from its label column, its stimulus steps or its name."""

    @model_validator(mode="before")
    @classmethod
    def _bare_path(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value


class ScoreCase(CaseSpec):
    """A case that measures how often a config gives the true class: the emulator on logs, or the chip on steps."""

    kind: Literal["score"]
    logs: tuple[LabelledLog, ...] = ()
    """Score the emulator on these. Without them, score the chip on the steps of `stimulus` that have `expect`."""
    log_options: dict[str, Any] = Field(default_factory=dict)
    """How to read the logs: the log flags of `rig score`, such as `{units: g, log_rate: 104}`."""
    tree: Annotated[int, Field(ge=1, le=MAX_TREES)] = 1
    """The tree to score."""
    ignore_initial: bool = False
    """Leave out the 0 that the output holds before the first decision."""
    min_accuracy: Share | None = None
    """Fail below this share of rows with the true class."""
    min_f1: Share | None = None
    """Fail below this mean F1 over the true classes."""
    max_latency: Seconds | None = None
    """Fail if the output shows a true class later than this many seconds after it begins, or never."""

    @field_validator("log_options")
    @classmethod
    def _are_log_options(cls, keywords: dict[str, Any]) -> dict[str, Any]:
        from rig.recording.logs.keywords import log_options_from

        with as_value_error():
            log_options_from(keywords)
        return keywords

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        if not (self.min_accuracy or self.min_f1 or self.max_latency):
            raise ValueError("a score needs a limit above 0: 'min_accuracy', 'min_f1' or 'max_latency'")
        if self.logs and "stimulus" in self.model_fields_set and self.stimulus != "none":
            raise ValueError("a score takes 'logs' or 'stimulus', not both")
        if self.log_options and not self.logs:
            raise ValueError("'log_options' has no effect without 'logs'")
        steps = () if isinstance(self.stimulus, str) else self.stimulus
        if not self.logs and not any(step.expect is not None and step.tree == self.tree for step in steps):
            raise ValueError(f"a score needs 'logs', or 'stimulus' steps with 'expect' for tree {self.tree}")
        return self

    @property
    def uses_board(self) -> bool:
        return not self.logs

    @property
    def named_tree(self) -> int:
        return self.tree - 1

    def problems(self, config: Config) -> Iterator[tuple[str, str]]:
        if self.tree > len(config.program.trees):
            yield "tree", f"the config has no tree {self.tree}, only {len(config.program.trees)}"
        yield from (("logs", f"there is no log {log.path}") for log in self.logs if not log.path.is_file())
        yield from super().problems(config)

    def record(self, board: CaseBoard, config: Config, path: Path, command_folder: Path) -> None:
        hooks = stimulus_hooks(self.stimulus, config, self.seconds, board.name, command_folder)
        board.capture(config, self.seconds, path, hooks=hooks)

    def judge(self, config: Config, capture: Capture) -> Outcome:
        from rig.cases.score_limits import judge_chip_score

        return judge_chip_score(config, capture.recording, self._options(), self._limits())

    def judge_without_board(self, config: Config) -> Outcome:
        from rig.cases.score_limits import judge_log_score
        from rig.recording.load import read_recording
        from rig.recording.logs.keywords import log_options_from

        options = log_options_from(self.log_options)
        logs = ((read_recording(log.path, config, options), log.label) for log in self.logs)
        return judge_log_score(config, logs, self._options(), self._limits())

    @staticmethod
    def write_page(outcome: "ScoreOutcome", title: str, path: Path) -> None:
        from rig.report.score.page import score_page
        from rig_drivers.textfile import write_text

        write_text(path, score_page(outcome.score, outcome.result, title))

    def _options(self) -> "ScoreOptions":
        from rig.analysis.score import ScoreOptions, Source

        return ScoreOptions(Source.EMULATOR if self.logs else Source.CHIP, self.tree - 1, self.ignore_initial)

    def _limits(self) -> "ScoreLimits":
        from rig.cases.score_limits import ScoreLimits

        return ScoreLimits(self.min_accuracy, self.min_f1, self.max_latency)
