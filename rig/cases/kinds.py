"""The table of the kinds of case, and what derives from it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Union

from pydantic import BeforeValidator, Field, ValidationError

from rig.cases.base import BaseCase
from rig.cases.compare import CompareCase
from rig.cases.own_test import PytestCase
from rig.cases.score import ScoreCase
from rig.cases.spec import CaseSpec
from rig.cases.timing import TimingCase
from rig.checks.result import Outcome
from rig.fields import lower_case
from rig.mlc.config import Config
from rig.text import as_name
from rig.yamlfile import problem_text
from rig_drivers.errors import InputError

KINDS: dict[str, type[BaseCase]] = {
    "compare": CompareCase,
    "timing": TimingCase,
    "score": ScoreCase,
    "pytest": PytestCase,
}
CONFIG_KINDS = {kind: spec for kind, spec in KINDS.items() if issubclass(spec, CaseSpec)}
"""The kinds that `cases:` takes. Cases of kind `pytest` come from `tests:`."""
DEFAULT_KIND = "compare"


def _with_kind(keys: Any) -> Any:
    """Fill in the default kind, and name the right kind for a key that belongs to another."""
    if not isinstance(keys, dict):
        return keys
    keys = {**keys, "kind": lower_case(keys.get("kind", DEFAULT_KIND))}
    if keys["kind"] == "pytest":
        raise ValueError("a test is not listed under 'cases'; name its file under 'tests'")
    if own := CONFIG_KINDS.get(str(keys["kind"])):
        for key in keys:
            owners = [kind for kind, spec in CONFIG_KINDS.items() if key in spec.model_fields]
            if owners and key not in own.model_fields:
                raise ValueError(f"'{key}' is only for cases of kind {' or '.join(owners)}")
    return keys


if TYPE_CHECKING:
    AnyCaseSpec = CaseSpec
else:
    AnyCaseSpec = Annotated[Union[*CONFIG_KINDS.values()], Field(discriminator="kind"), BeforeValidator(_with_kind)]


def kind_of(outcome: Outcome) -> type[BaseCase]:
    """The class that reports this outcome."""
    return BaseCase if outcome.kind is None else KINDS[outcome.kind]


def single_case(kind: str, config: Config, keys: dict[str, Any], spell: Callable[[str], str] = str) -> CaseSpec:
    """A case that is not in rig.yaml, with the same keys and limits. `spell` gives a key's name in a message."""
    try:
        identity = {"name": as_name(config.name), "kind": kind, "config": config.name}
        spec = CONFIG_KINDS[kind].model_validate({**identity, **keys})
    except ValidationError as invalid:
        problem = invalid.errors()[0]
        key, *inner = (step for step in problem["loc"] if isinstance(step, str))
        raise InputError(" ".join([spell(key), *inner[1:], problem_text(problem)])) from None
    for _, cause in spec.problems(config):
        raise InputError(cause)
    return spec
