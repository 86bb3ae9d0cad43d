"""A stimulus as a user writes it, in rig.yaml or on the command line."""

import shlex
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag, ValidationError

from rig.fields import Command, Name, Seconds, lower_case
from rig.mlc.program import CLASSES
from rig.yamlfile import Section
from rig_drivers.chips.common import MAX_TREES
from rig_drivers.errors import InputError


def _number_if_digits(value: Any) -> Any:
    return int(value) if isinstance(value, str) and value.isdecimal() else value


class StepSpec(Section):
    """One step of a stimulus. With no action it is a rest."""

    seconds: Seconds
    name: Name | None = None
    self_test: Annotated[Literal["off", "positive", "negative"], BeforeValidator(lower_case)] = "off"
    """Deflect every sensor that the config reads."""
    command: Command | None = None
    """A program and its arguments. It runs without a shell, and is stopped when the step ends."""
    prompt: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    """What a person should do with the board."""
    expect: Annotated[
        Annotated[int, Field(ge=0, lt=CLASSES)] | str | None,
        Field(union_mode="left_to_right"),
        BeforeValidator(_number_if_digits),
    ] = None
    """The class, by name or number, that the chip must show when the step ends."""
    tree: Annotated[int, Field(ge=1, le=MAX_TREES)] = 1
    """The tree that `expect` speaks of."""


Pattern = Literal["none", "auto", "self-test", "prompts"]
StimulusSpec = Annotated[
    Annotated[Pattern, BeforeValidator(lower_case), Tag("pattern")] | Annotated[tuple[StepSpec, ...], Tag("steps")],
    Discriminator(lambda value: "steps" if isinstance(value, list | tuple) else "pattern"),
]


def parse_step(text: str) -> StepSpec:
    """A step, from a step's keys on one line: `seconds=5 command="shaker --hz 20" expect=shaking`."""
    try:
        keys: dict[str, Any] = {}
        for word in shlex.split(text):
            key, equals, value = word.partition("=")
            if not equals or key not in StepSpec.model_fields or key in keys:
                raise ValueError(f"'{word}' should be KEY=VALUE, with one each of: {', '.join(StepSpec.model_fields)}")
            keys[key] = shlex.split(value) if key == "command" else value
        return StepSpec.model_validate(keys)
    except ValidationError as invalid:
        problem = invalid.errors()[0]
        raise InputError(f"--step '{text}': {problem['loc'][0]}: {problem['msg'].lower()}") from None
    except ValueError as error:
        raise InputError(f"--step '{text}': {error}") from None
