"""A comparison of classifiers for the terminal and as JSON, and its C header."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from rig.mlc.config import Config
from rig.mlc.image import end_address
from rig.text import NOTHING, VIRTUAL_BANNER, aligned, count, counted, percent, plain
from rig.training.baselines.result import Baselines, MethodScore, RunningModel

HEADER_MARK = "/* Written by rig baselines."


def baselines_json(found: Baselines) -> dict[str, Any]:
    config = found.config
    return {
        "virtual": _is_virtual(found),
        "scored_on": "test" if found.dataset.tests else "left_out",
        "window": found.window,
        "methods": {name.value: _figures(each) for name, each in found.methods.items()},
        "header": found.header and _figures(found.header.score),
        "config": config
        and {
            "accuracy": config.accuracy,
            "macro_f1": config.macro_f1,
            "rows": config.rows,
            "bytes": _size(config.config),
        },
        "warnings": list(found.warnings),
    }


def baselines_text(found: Baselines) -> str:
    return "\n".join(map(plain, _lines(found)))


def header_text(found: Baselines, model: RunningModel, path: Path) -> str:
    """The C header. Its names begin with the file's name, so that one program can hold several."""
    prefix = re.sub(r"\W|^(?=\d)", "_", path.stem.lower(), flags=re.ASCII)
    environment = Environment(
        loader=PackageLoader("rig.report"), undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    return environment.get_template("lda_svm.h.txt").render(
        mark=HEADER_MARK,
        name=prefix,
        NAME=prefix.upper(),
        window=found.window,
        rate=f"{found.dataset.rate_hz:.4g}",
        sensors=found.dataset.sensors,
        classes=[_c_string(name) for name in model.names],
        weights=[", ".join(f"{value:.9e}f" for value in row) for row in model.weights],
    )


def _c_string(text: str) -> str:
    """A C string literal.

    Every byte that could end the string, or begin an escape or a trigraph, is written in octal.
    """
    return (
        '"'
        + "".join(chr(byte) if 32 <= byte < 127 and byte not in b'"\\?' else f"\\{byte:03o}" for byte in text.encode())
        + '"'
    )


def _figures(score: MethodScore) -> dict[str, Any]:
    keys = ("accuracy", "macro_f1", "rows", "rejected")
    return {**{key: getattr(score, key) for key in keys}, "bytes": score.size_bytes}


def _size(config: Config) -> int:
    return end_address(config.program, config.layout) - config.layout.program


def _is_virtual(found: Baselines) -> bool:
    return any(log.recording.origin.virtual for log in (*found.dataset.logs, *found.dataset.tests))


def _lines(found: Baselines) -> Iterator[str]:
    dataset, config = found.dataset, found.config
    where = (
        counted(len(dataset.tests), "test log")
        if dataset.tests
        else f"groups left out, in {counted(found.folds, 'fold')}"
    )
    yield f"Scored by row on {where}. A window has {found.window} rows, or {found.window / dataset.rate_hz:.3g} s."
    if _is_virtual(found):
        yield VIRTUAL_BANNER
    scores = {str(name): each for name, each in found.methods.items()} | (
        {"C header": found.header.score} if found.header else {}
    )
    rows = [
        [name, *map(percent, (each.accuracy, each.macro_f1, each.rejected)), count(each.size_bytes)]
        for name, each in scores.items()
    ]
    if config:
        rows.append(
            [
                config.config.name,
                percent(config.accuracy),
                percent(config.macro_f1),
                NOTHING,
                count(_size(config.config)),
            ]
        )
    yield ""
    yield from (
        f"  {line}"
        for line in aligned([["Method", "Accuracy", "Mean F1", "Rejected", "Bytes"], *rows], right=range(1, 5))
    )
    if config:
        yield ""
        yield "The config is scored on the same rows. If it was trained on these logs, its score is too high."
