"""The verdict on a score."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from rig.analysis.score import Score, ScoreOptions, Source, make_track, score
from rig.analysis.score.classes import NO_CLASS
from rig.checks.preamble import early_result, with_origin
from rig.checks.result import Outcome, Result, Verdict
from rig.mlc.config import Config
from rig.recording.model import Recording
from rig.report.score.tables import score_json
from rig.text import counted, duration, percent

_NO_BOARD_NOTE = "The emulator ran on the logs. No board was used."
_NO_CHANGE = (
    "The limits are met, but the output stayed at one class, so a stuck MLC would meet them too. "
    "Add a step that gives another class, or raise the limits."
)


@dataclass(frozen=True)
class ScoreLimits:
    """The limits that a score must meet. None is no limit."""

    min_accuracy: float | None
    min_f1: float | None
    max_latency: float | None


@dataclass(frozen=True, eq=False)
class ScoreOutcome(Outcome):
    """A verdict on a score, with the score for its report."""

    score: Score
    kind: ClassVar[str] = "score"


def judge_chip_score(config: Config, recording: Recording, options: ScoreOptions, limits: ScoreLimits) -> Outcome:
    if (early := early_result(config, recording)) is not None:
        return Outcome(with_origin(early, recording))
    scored = score(config, [make_track(config, recording, options)], options)
    return ScoreOutcome(with_origin(_result(scored, limits, recording.origin.virtual), recording), scored)


def judge_log_score(
    config: Config, logs: Iterable[tuple[Recording, str | None]], options: ScoreOptions, limits: ScoreLimits
) -> Outcome:
    """Score the emulator on logs, against the limits.

    `logs` are recordings, each with the class of all its rows or None.
    """
    scored = score(config, [make_track(config, recording, options, label) for recording, label in logs], options)
    result = _result(scored, limits, virtual=False)
    return ScoreOutcome(replace(result, notes=(_NO_BOARD_NOTE, *result.notes)), scored)


def _result(scored: Score, limits: ScoreLimits, virtual: bool) -> Result:
    latency = scored.latency
    figures = {"accuracy": scored.accuracy, "macro_f1": scored.macro_f1, "detection_latency_s": latency.max_s}
    if not scored.rows:
        verdict, reason = Verdict.INCONCLUSIVE, "No row has both a true class and an output."
    elif missed := list(_missed_limits(scored, limits)):
        verdict, reason = Verdict.FAIL, " ".join(missed)
    elif scored.options.source is Source.CHIP and _may_be_stuck(scored):
        verdict, reason = Verdict.INCONCLUSIVE, _NO_CHANGE
    else:
        verdict = Verdict.PASS
        reason = (
            f"Accuracy {percent(scored.accuracy)}, mean F1 {percent(scored.macro_f1)} and worst latency "
            f"{duration(latency.max_s)} over {counted(scored.rows, 'row')} meet the limits."
        )
        if latency.missed:
            reason += f" {_never_shown(scored)}."
    measurements = {name: value for name, value in figures.items() if value is not None}
    details = {"score": score_json(scored)}
    return Result(verdict, reason, virtual, notes=scored.notes, measurements=measurements, details=details)


def _may_be_stuck(scored: Score) -> bool:
    """Whether the output never left 0, its value after a reset, or left it once and then missed a true class."""
    output = np.concatenate([each.track.output for each in scored.tracks])
    changes = int(np.count_nonzero(np.diff(output[output != NO_CLASS], prepend=0)))
    return changes == 0 or (changes == 1 and scored.latency.missed > 0)


def _missed_limits(scored: Score, limits: ScoreLimits) -> Iterator[str]:
    shares = ("Accuracy", scored.accuracy, limits.min_accuracy), ("Mean F1", scored.macro_f1, limits.min_f1)
    for name, value, minimum in shares:
        if minimum is not None and (value or 0) < minimum:
            yield f"{name} is {100 * (value or 0):.4g} %, below the limit of {100 * minimum:g} %."
    if (longest := limits.max_latency) is not None:
        latency = scored.latency
        if latency.missed:
            yield f"{_never_shown(scored)}; the limit is {longest:g} s."
        elif (latency.max_s or 0) > longest:
            yield f"The worst latency is {latency.max_s:.4g} s, above the limit of {longest:g} s."


def _never_shown(scored: Score) -> str:
    missed, detected = scored.latency.missed, scored.latency.detected
    return f"The output never showed {missed:,} of {counted(missed + detected, 'true event')}"
