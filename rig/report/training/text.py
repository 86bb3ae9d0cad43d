"""A training for the terminal, and as JSON."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rig.analysis.score import Score
from rig.configs.describe import describe
from rig.report.score.tables import score_json
from rig.text import NOTHING, VIRTUAL_BANNER, aligned, count, counted, duration, percent, plain
from rig.training.bank import is_slow
from rig.training.result import Training

SCORE_HEADINGS = ("Scored on", "Rows", "Accuracy", "Mean F1", "Median latency", "Output events per true event")
_SLOW_FILTERS_NOTE = (
    "The config has slow filters, so rig validate may find most windows marginal. Give it a higher --max-marginal, "
    "or train with --no-slow-filters, which can cost accuracy."
)
_CLOSE_COPIES_NOTE = (
    "The classes differ only a little in angle, speed or size, so the config needs the same mounting as in the logs."
)


def event_ratio(score: Score) -> float | None:
    """Output events for each true event. An output that flickers has many."""
    true, output = (sum(each.events[key] for each in score.classes) for key in ("true", "output"))
    return output / true if true else None


def named_scores(training: Training) -> dict[str, Score]:
    scores = {"Groups left out": training.left_out, "Test logs": training.test, "Training logs": training.fit}
    return {name: score for name, score in scores.items() if score}


def score_rows(training: Training) -> list[list[str]]:
    """The rows of the table under `SCORE_HEADINGS`."""
    rows = []
    for name, score in named_scores(training).items():
        ratio, shares = event_ratio(score), map(percent, (score.accuracy, score.macro_f1))
        rows.append(
            [name, count(score.rows), *shares, duration(score.latency.median_s), f"{ratio:.2f}" if ratio else NOTHING]
        )
    return rows


def summary(training: Training) -> str:
    config, program = training.config, training.config.program
    parts = (
        counted(len(program.filters), "filter"),
        counted(len(program.features), "feature"),
        counted(training.nodes, "node"),
    )
    return (
        f"{config.chip.name.upper()} at {config.settings.mlc_rate.hz:g} Hz:"
        f" a window of {counted(training.window, 'sample')}, {', '.join(parts)},"
        f" end counters {', '.join(map(str, program.trees[0].end_counters))}."
    )


def method(training: Training) -> str:
    """What the scores mean."""
    if not training.left_out:
        return "No group of logs could be left out, so there is no score for new logs. The one above is too high."
    groups, folds = len(set(training.folds.groups)), len(list(training.folds.splits(training.dataset)))
    return (
        f"For new logs, expect the score on groups left out: {counted(groups, 'group')} in {counted(folds, 'fold')},"
        " with the whole search repeated without each fold.\n"
        "The score on the training logs is usually higher than new logs will give."
    )


def notes(training: Training) -> list[str]:
    score = training.left_out or training.fit
    found = [*score.notes, *(training.test.notes if training.test else ())]
    if score.rows and 0 not in training.numbers and score.classes[0].number == 0:
        share = score.confusion[:, 0].sum() / score.rows
        found += [
            f"{percent(share)} of the rows come before a first decision; --ignore-initial leaves them out."
        ] * int(share >= 0.01)
    if training.close_copies_only:
        found.append(_CLOSE_COPIES_NOTE)
    if any(is_slow(stage.coefficients) for stage in training.config.program.filters):
        found.append(_SLOW_FILTERS_NOTE)
    return list(dict.fromkeys(found))


def training_text(training: Training, spec: Path) -> str:
    return "\n".join(map(plain, _lines(training, spec)))


def training_json(training: Training, spec: Path) -> dict[str, Any]:
    config, tree = training.config, training.config.program.trees[0]
    scores = {"left_out": training.left_out, "test": training.test, "fit": training.fit}
    return {
        "config": config.name,
        "spec": str(spec),
        "chip": config.chip.name,
        "virtual": training.fit.virtual,
        "accuracy": training.accuracy,
        "macro_f1": training.macro_f1,
        "window": training.window,
        "nodes": training.nodes,
        "features": len(config.program.features),
        "end_counters": list(tree.end_counters),
        "classes": dict(zip(training.dataset.classes.names, training.numbers, strict=True)),
        "groups": len(set(training.folds.groups)),
        "folds": {log.name: int(fold) for log, fold in zip(training.dataset.logs, training.folds.of_log, strict=True)},
        **{key: score and {**score_json(score), "event_ratio": event_ratio(score)} for key, score in scores.items()},
        "sizes": [asdict(each) for each in training.sizes],
        "inferred": describe(config)["inferred"],
        "warnings": list(training.warnings),
    }


def _lines(training: Training, spec: Path) -> Iterator[str]:
    yield f"Wrote {training.config.name}, and its build spec {spec}."
    yield summary(training)
    yield f"Classes: {', '.join(training.config.label(0, number) for number in sorted(training.numbers))}."
    if training.fit.virtual:
        yield VIRTUAL_BANNER
    yield ""
    yield from (f"  {line}" for line in aligned([SCORE_HEADINGS, *score_rows(training)], right=range(1, 6)))
    yield ""
    yield from method(training).splitlines()
