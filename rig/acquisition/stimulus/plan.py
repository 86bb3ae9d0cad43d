"""Turns a stimulus into the steps of one recording."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rig.acquisition.stimulus.spec import Pattern, StepSpec
from rig.mlc.config import Config
from rig_drivers.errors import InputError

_DIRECTIONS = {"off": 0, "positive": 1, "negative": -1}
_SELF_TEST_SECONDS = 2.0
_SELF_TEST_WINDOWS = 4
"""Beyond what the meta-classifier needs."""


@dataclass(frozen=True)
class Step:
    """One step of a stimulus, checked against the config."""

    name: str
    seconds: float
    self_test: int = 0
    command: tuple[str, ...] = ()
    prompt: str | None = None
    expect: int | None = None
    tree: int = 0


@dataclass(frozen=True)
class Stimulus:
    """The steps that repeat during a recording."""

    cycle: tuple[Step, ...] = ()
    folder: Path = Path()
    """Where commands run."""

    @property
    def has_prompts(self) -> bool:
        return any(step.prompt for step in self.cycle)

    @property
    def needs_real_time(self) -> bool:
        return self.has_prompts or any(step.command for step in self.cycle)

    def steps(self, seconds: float) -> Iterator[Step]:
        """The steps for this many seconds, repeated as needed. A last step that is cut short expects no class."""
        for step in itertools.cycle(self.cycle):
            if step.seconds > seconds + 1e-9:
                if seconds > 1e-9:
                    yield replace(step, seconds=seconds, expect=None)
                return
            yield step
            seconds -= step.seconds


def plan_stimulus(spec: Pattern | Sequence[StepSpec], config: Config, seconds: float, folder: Path) -> Stimulus:
    if spec == "self-test":
        return Stimulus(_self_test_pattern(config))
    if spec == "prompts":
        return Stimulus(_prompt_for_each_class(config, seconds))
    if isinstance(spec, str):
        return Stimulus()
    cycle = tuple(_resolve(step, number, config) for number, step in enumerate(spec, start=1))
    if (needed := sum(step.seconds for step in cycle)) > seconds + 1e-9:
        raise InputError(f"the stimulus takes {needed:g} s, but the recording only {seconds:g} s")
    return Stimulus(cycle, folder)


def _self_test_pattern(config: Config) -> tuple[Step, ...]:
    windows = _SELF_TEST_WINDOWS + config.program.longest_end_counter
    seconds = max(_SELF_TEST_SECONDS, windows * config.window_seconds)
    states = ("off", "positive", "off", "negative")
    return tuple(Step(f"self-test {state}", seconds, _DIRECTIONS[state]) for state in states)


def _prompt_for_each_class(config: Config, seconds: float) -> tuple[Step, ...]:
    """A prompt for each class. A person needs time to react, so these steps expect no class."""
    labels = [config.label(tree, result) for tree, held in enumerate(config.program.trees) for result in held.results]
    return tuple(
        Step(label, seconds / len(labels), prompt=f"Move the board until the class is {label}") for label in labels
    )


def _resolve(spec: StepSpec, number: int, config: Config) -> Step:
    action = "rest" if spec.self_test == "off" else f"self-test {spec.self_test}"
    name = spec.name or spec.prompt or (spec.command and spec.command[0]) or action
    expect = None if spec.expect is None else _expected_class(spec, number, config)
    return Step(name, spec.seconds, _DIRECTIONS[spec.self_test], spec.command or (), spec.prompt, expect, spec.tree - 1)


def _expected_class(spec: StepSpec, number: int, config: Config) -> int:
    if spec.tree > len(config.program.trees):
        raise InputError(f"step {number} expects a class of tree {spec.tree}, which the config does not have")
    tree = spec.tree - 1
    names = config.file.labels.get(tree, {})
    for result in config.program.trees[tree].results:
        if str(spec.expect).casefold() in (str(result), names.get(result, "").casefold()):
            return result
    known = ", ".join(config.label(tree, result) for result in config.program.trees[tree].results)
    raise InputError(f"step {number} expects '{spec.expect}', but the classes of tree {spec.tree} are {known}")
