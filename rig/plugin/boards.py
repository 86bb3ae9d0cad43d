"""Chooses the boards that a test runs on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest

from rig.bench.file import Bench, load_bench
from rig.bench.locks import lock_key
from rig.bench.selection import Selection
from rig.fields import MAX_SECONDS
from rig.results.names import safe_name
from rig_drivers.errors import InputError

_BENCH = pytest.StashKey[tuple[Bench, list[str]]]()
_DEFAULT_NAME = "rig.yaml"


@dataclass(frozen=True, repr=False)
class BoardChoice:
    """A board for one test, or why there is none: pytest would skip a test with no parameters."""

    bench: Bench | None = None
    name: str = ""
    selected: bool = True
    problem: str | None = None
    folder: Path | None = None
    """Where captures go, if not under the test's `tmp_path`."""


GIVEN_BOARD = pytest.StashKey[BoardChoice]()
"""Under `rig run` the run chooses the board, and a test's name does not show it."""


def board_parameters(metafunc: pytest.Metafunc) -> list[Any]:
    if given := metafunc.config.stash.get(GIVEN_BOARD, None):
        return [pytest.param(given, id=pytest.HIDDEN_PARAM)]
    try:
        bench, selected = _bench_and_selected(metafunc.config)
        names = _local(bench, marked_boards(bench, metafunc.definition.iter_markers("rig")))
    except InputError as error:
        return [pytest.param(BoardChoice(problem=str(error)), id="no-board")]
    grouping = metafunc.config.pluginmanager.hasplugin("xdist")
    return [
        pytest.param(
            BoardChoice(bench, name, name in selected),
            id=safe_name(name),  # pytest-html takes ids as markup.
            marks=[pytest.mark.xdist_group(_group(bench, name))] if grouping else [],
        )
        for name in names
    ]


def deselect(config: pytest.Config, items: list[pytest.Item], choices: Mapping[pytest.Item, BoardChoice]) -> None:
    unwanted = [item for item, choice in choices.items() if not choice.selected]
    if len(unwanted) == len(choices):
        raise pytest.UsageError(f"mlc-rig: no test runs on a board with {_selection(config)}")
    if unwanted:
        config.hook.pytest_deselected(items=unwanted)
        items[:] = [item for item in items if item not in choices or choices[item].selected]


def _bench_and_selected(config: pytest.Config) -> tuple[Bench, list[str]]:
    if _BENCH not in config.stash:
        path = _bench_path(config)
        if not path.exists():
            raise InputError("there is no such bench file; name one with --rig-bench, or run `rig init`", path)
        bench = load_bench(path)
        config.stash[_BENCH] = bench, _selection(config).choose_boards(bench)
    return config.stash[_BENCH]


def _bench_path(config: pytest.Config) -> Path:
    here = config.invocation_params.dir
    if option := config.getoption("rig_bench"):
        return here / str(option)
    if setting := config.getini("rig_bench"):
        return (config.inipath.parent if config.inipath else config.rootpath) / str(setting)
    return (here if (here / _DEFAULT_NAME).exists() else config.rootpath) / _DEFAULT_NAME


def _selection(config: pytest.Config) -> Selection:
    return Selection(*(config.getoption(f"rig_{word}") or () for word in ("board", "chip", "tag")))


def marked_boards(bench: Bench, marks: Iterable[pytest.Mark]) -> list[str]:
    """The boards that the marks allow. Every mark narrows further, so a module's and a test's combine."""
    names = list(bench.boards)
    for mark in marks:
        if mark.args or not mark.kwargs.keys() <= {"name", "chip", "tag", "seconds"}:
            raise InputError("@pytest.mark.rig takes only the keywords chip, tag, name and seconds")
        fitting = Selection(*(_words(mark, key) for key in ("name", "chip", "tag"))).choose_boards(bench)
        names = [name for name in names if name in fitting]
    if not names:
        raise InputError("no board matches all of this test's @pytest.mark.rig", bench.path)
    return names


def marked_seconds(marks: Iterable[pytest.Mark]) -> dict[str, float]:
    """The key `seconds` of the test's case, from the nearest mark that has it."""
    for seconds in (mark.kwargs["seconds"] for mark in marks if "seconds" in mark.kwargs):
        if not isinstance(seconds, int | float) or not 0 < seconds <= MAX_SECONDS:
            raise InputError(f"@pytest.mark.rig: 'seconds' should be above 0 and up to {MAX_SECONDS}, not {seconds!r}")
        return {"seconds": seconds}
    return {}


def _local(bench: Bench, names: list[str]) -> list[str]:
    if all(bench.board(name).host for name in names):
        cause = "every board for this test is attached to another host; run pytest there, or use `rig run`"
        raise InputError(cause, bench.path)
    return [name for name in names if not bench.board(name).host]


def _words(mark: pytest.Mark, key: str) -> list[str]:
    if key not in mark.kwargs:
        return []
    value = mark.kwargs[key]
    words = list(value) if isinstance(value, list | tuple | set) else [value]
    if not words or not all(isinstance(word, str) for word in words):
        raise InputError(f"@pytest.mark.rig: '{key}' should be a string or a list of them, not {value!r}")
    return words


def _group(bench: Bench, name: str) -> str:
    """The board's xdist group. Under `--dist loadgroup`, boards on one adapter share a worker."""
    return safe_name(next(other for other in bench.boards if lock_key(bench, other) == lock_key(bench, name)))
