"""The `retention` section of rig.yaml."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from rig.yamlfile import Section

Days = Annotated[float, Field(gt=0, le=36_500, strict=True)]


class RetentionSpec(Section):
    """What to delete after each run. Results always stay."""

    days: Days | None = None
    """Keep the captures of passes this long."""
    failure_days: Days | None = None
    """Keep all other captures this long. By default they are never deleted for their age."""
    gigabytes: Annotated[float, Field(gt=0, le=1e6, strict=True)] | None = None
    """The limit on all captures together. The oldest passes are deleted first, and failures last."""
    report_days: Days | None = None
    """Keep HTML reports and logs this long. By default they stay."""

    @model_validator(mode="after")
    def _keeps_failures_longest(self) -> Self:
        if self.failure_days is not None and (self.days is None or self.days > self.failure_days):
            raise ValueError("failures are kept longest, so 'failure_days' needs a 'days' that is not larger")
        if self.days is None and self.gigabytes is None and self.report_days is None:
            raise ValueError("needs 'days' or 'gigabytes', or 'report_days'")
        return self
