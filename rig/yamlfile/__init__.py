"""YAML files checked against a model, with a line number in every error."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from rig.text import did_you_mean
from rig.yamlfile.loader import Lines, Location, load_with_lines
from rig.yamlfile.schema_keys import keys_at
from rig_drivers.errors import InputError
from rig_drivers.textfile import MEBIBYTE, read_text

MAX_BYTES = MEBIBYTE

ModelT = TypeVar("ModelT", bound=BaseModel)


class Section(BaseModel):
    """Base of every model that a user's YAML is checked against."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, use_attribute_docstrings=True
    )


@dataclass(frozen=True)
class Document:
    """A parsed YAML file, with the line of each value."""

    path: Path
    data: Any
    lines: Lines

    def error(self, cause: str, *location: str | int) -> InputError:
        """An error about the value at `location`, or about the nearest one around it."""
        return InputError(cause, self.path, self.line(*location))

    def line(self, *location: str | int) -> int | None:
        return self.lines.get(self._known(location))

    def refuse_newer(self, kind: str, version: int) -> None:
        """Refuse a newer format. Call this before `parse`, since that format may have other keys."""
        found = self.data.get("version") if isinstance(self.data, dict) else None
        if isinstance(found, int) and found > version:
            raise self.error(f"is {kind} of version {found}, which needs a newer mlc-rig", "version")

    def parse(self, model: type[ModelT]) -> ModelT:
        try:
            return model.model_validate(self.data, context={"folder": self.path.parent})
        except ValidationError as invalid:
            # A mistyped key also leaves the right one missing; the typo is the cause.
            problem = min(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
            raise self.error(self._describe(problem, model), *problem["loc"]) from None

    def _known(self, location: Location) -> Location:
        """The location without the steps that pydantic adds for unions, and without a missing last key."""
        known: Location = ()
        for step in location:
            if (*known, step) in self.lines:
                known = (*known, step)
        return known

    def _describe(self, problem: ErrorDetails, model: type[BaseModel]) -> str:
        known = self._known(problem["loc"])
        if problem["type"] == "extra_forbidden":
            key = str(problem["loc"][-1])
            allowed = keys_at(model.model_json_schema(), problem["loc"][:-1])
            advice = did_you_mean(key.lower(), allowed) or f"the keys here are {', '.join(sorted(allowed))}"
            return f"unknown key '{key}'; {advice}"
        if problem["type"] == "missing":
            cause = f"the key '{problem['loc'][-1]}' is missing"
        elif problem["type"] == "union_tag_not_found":
            cause = f"the key {problem['ctx']['discriminator']} is missing"
        elif problem["type"] == "union_tag_invalid":
            cause = f"'{problem['ctx']['tag']}' is not one of {problem['ctx']['expected_tags']}"
        elif problem["type"] in ("model_type", "model_attributes_type", "dict_type"):
            cause = "should be a mapping of keys to values"
        else:
            cause = problem_text(problem)
        return f"{'.'.join(map(str, known))}: {cause}" if known else cause


def problem_text(problem: ErrorDetails) -> str:
    """pydantic's message, in a form that can follow the name of a key."""
    return problem["msg"].removeprefix("Value error, ").removeprefix("Input ")


def read_yaml(path: Path, named_sections: Collection[str] = ()) -> Document:
    """Read a YAML file. Letter case in keys is ignored, except for the user's own names in `named_sections`."""
    return Document(path, *load_with_lines(read_text(path, MAX_BYTES), path, named_sections))
