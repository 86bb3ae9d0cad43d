"""The key `assume`, for the kinds of case whose verdict depends on assumptions."""

from collections.abc import Iterator
from typing import Any

from pydantic import Field, field_validator

from rig.cases.spec import CaseSpec
from rig.fields import as_value_error
from rig.mlc.assumptions import Value
from rig.mlc.choices import check_choices
from rig.mlc.config import Config
from rig_drivers.errors import InputError


class AssumingCase(CaseSpec):
    """A case in which assumptions can be settled by hand."""

    assume: dict[str, Value] = Field(default_factory=dict)
    """Assumptions with their values, such as `{latency: 1.5}`. They override the board's profile."""

    @field_validator("assume", mode="before")
    @classmethod
    def _is_in_the_table(cls, given: Any) -> Any:
        with as_value_error():
            return check_choices(given)

    def problems(self, config: Config) -> Iterator[tuple[str, str]]:
        try:
            check_choices(self.assume, config.chip)
        except InputError as error:
            yield "assume", error.cause
        yield from super().problems(config)
