"""Turns a bench and a selection into tasks, and finds bad files before any board is touched."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from rig.acquisition.interrupts.spec import warn_of_pins
from rig.bench.board_spec import BoardSpec
from rig.bench.cases import AnyCase
from rig.bench.file import Bench
from rig.bench.locks import lock_key
from rig.bench.selection import Selection
from rig.board.simulation import load_motion
from rig.buses.replay import ReplaySpec
from rig.cases.own_test import PytestCase
from rig.results.record import Job
from rig.runs.plan import Host, Task
from rig.runs.project import Project, absolute
from rig.yamlfile import Document
from rig_drivers.bus.trace.format import read_trace
from rig_drivers.errors import InputError

_HOST_KEYS = {"host", "host_python", "ssh_config"}


def plan_tasks(bench: Bench, selection: Selection, jobs: int | None) -> tuple[Task, ...]:
    pairs = selection.choose_cases(bench)
    _check_files(bench, dict.fromkeys(name for name, _ in pairs))
    workers = _assign_workers(bench, pairs, jobs)
    virtual = {name: bench.board(name).is_virtual for name in workers}
    project = _project(bench, pairs)
    return tuple(_task(bench, name, case, workers[name], project, virtual=virtual[name]) for name, case in pairs)


def _task(bench: Bench, name: str, case: AnyCase, worker: int, project: Project, *, virtual: bool) -> Task:
    spec = bench.board(name)
    remote = spec.host if case.uses_board else None
    job = Job(name, case.name, spec.chip, remote, case.source, case.digest, virtual)
    host = Host(remote, spec.host_python, spec.ssh_config) if remote else None
    if not isinstance(case, PytestCase):
        return Task(
            job, worker, host, _section(spec, _HOST_KEYS), _section(case.spec, {"boards"}), bool(spec.power_cycle)
        )
    # A test starts in the bench's folder, so the board's files must not depend on ours.
    board = _section(_with_absolute_paths(bench, name), _HOST_KEYS)
    file, *support = (Path(os.path.relpath(path, project.folder)).as_posix() for path in (case.file, *case.support))
    keys = {**case.model_dump(mode="json"), "file": file, "support": support}
    return Task(job, worker, host, board, keys, bool(spec.power_cycle), project)


def _with_absolute_paths(bench: Bench, name: str) -> BoardSpec:
    document = Document(bench.path.absolute(), bench.document.data["boards"][name], {})
    return document.parse(BoardSpec)


def _project(bench: Bench, pairs: Sequence[tuple[str, AnyCase]]) -> Project:
    folder = absolute(bench.path.parent)
    tests = [case for name, case in pairs if isinstance(case, PytestCase) and bench.board(name).host]
    if not tests:
        return Project(folder)
    own = [path for test in tests for path in (test.file, *test.support)]
    nearby = [folder, *(test.file.parent for test in tests), *(case.config for case in bench.spec.cases)]
    named = bench.spec.test_files
    try:
        return Project.gather(folder, dict.fromkeys([*own, *(nearby if named is None else named)]))
    except InputError as error:
        raise bench.document.error(error.cause, "tests") from None


def _section(spec: BaseModel, without: set[str]) -> dict[str, Any]:
    # In rig.yaml a key with no value can mean something: `virtual:` makes a board virtual.
    return spec.model_dump(exclude=without, exclude_unset=True, exclude_none=True)


def _check_files(bench: Bench, names: Iterable[str]) -> None:
    motions: set[tuple[Path, ...]] = set()
    for name in names:
        spec = bench.board(name)
        warn_of_pins(name, spec.pins)  # An agent's warnings reach only its log file.
        if spec.ssh_config and not spec.ssh_config.is_file():
            raise bench.document.error(f"there is no file {spec.ssh_config}", "boards", name, "ssh_config")
        if isinstance(spec.bus, ReplaySpec):
            read_trace(spec.bus.trace)
        if spec.simulation and spec.simulation.motion_logs:
            motions.add(tuple(spec.simulation.motion_logs))
    for paths in sorted(motions):
        load_motion(paths)


def _assign_workers(bench: Bench, pairs: Sequence[tuple[str, AnyCase]], jobs: int | None) -> dict[str, int]:
    """A worker for each adapter, so that boards which share one take turns without waiting for its lock.

    Boards that only compute gain nothing from more workers than cores, and so share that many unless `jobs` is given.
    """
    adapters = {name: (bench.board(name).host, lock_key(bench, name) or name) for name, _ in pairs}
    seconds: dict[tuple[str | None, str], float] = defaultdict(float)
    for name, case in pairs:
        seconds[adapters[name]] += case.seconds
    alone = [] if jobs else list(dict.fromkeys(adapters[name] for name in adapters if _waits(bench.board(name))))
    workers = {adapter: number for number, adapter in enumerate(alone)}
    sharing = sorted((adapter for adapter in seconds if adapter not in workers), key=lambda adapter: -seconds[adapter])
    loads = [0.0] * min(len(sharing), jobs or _cores())
    for adapter in sharing:
        lightest = loads.index(min(loads))
        loads[lightest] += seconds[adapter]
        workers[adapter] = len(alone) + lightest
    return {name: workers[adapter] for name, adapter in adapters.items()}


def _waits(spec: BoardSpec) -> bool:
    return bool(spec.host or (spec.simulation.paced if spec.simulation else spec.bus.adapter_id))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
