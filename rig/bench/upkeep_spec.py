"""The `schedule` and `retention` sections of rig.yaml."""

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from rig.yamlfile import Section

Days = Annotated[float, Field(gt=0, le=36_500, strict=True)]


def _time_of_day(value: Any) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d", value, re.ASCII):
        raise ValueError("should be a time of day from 00:00 to 23:59")
    return value.zfill(5)


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("should be a time zone that this machine knows, such as Europe/Rome") from None
    return name


class ScheduleSpec(Section):
    """When `rig serve` runs the whole bench, once a day."""

    at: Annotated[str, BeforeValidator(_time_of_day)]
    """HH:MM."""
    timezone: Annotated[str, AfterValidator(_known_zone)] | None = None
    """By default the machine's."""

    @model_validator(mode="before")
    @classmethod
    def _bare_time(cls, value: Any) -> Any:
        return {"at": value} if isinstance(value, str) else value

    def last_due(self, now: datetime) -> datetime:
        return max(moment for moment in self._around(now) if moment <= now)

    def next_due(self, now: datetime) -> datetime:
        return min(moment for moment in self._around(now) if moment > now)

    def __str__(self) -> str:
        return f"{self.at} {self.timezone or 'local time'}"

    def _around(self, now: datetime) -> list[datetime]:
        return [self._on(now.date() + timedelta(days)) for days in range(-3, 4)]

    def _on(self, day: date) -> datetime:
        """One moment for every day, even if summer time skips or repeats the hour."""
        zone = ZoneInfo(self.timezone) if self.timezone else None
        return datetime.fromtimestamp(datetime.combine(day, time.fromisoformat(self.at), zone).timestamp(), UTC)


class RetentionSpec(Section):
    """Which captures to delete after each run. Results and reports always stay."""

    days: Days | None = None
    """Keep the captures of passes this long."""
    failure_days: Days | None = None
    """Keep all other captures this long. By default their age never removes them."""
    gigabytes: Annotated[float, Field(gt=0, le=1e6, strict=True)] | None = None
    """Keep this much in all. The oldest passes go first, and failures last."""

    @model_validator(mode="after")
    def _keeps_failures_longest(self) -> Self:
        if self.failure_days is not None and (self.days is None or self.days > self.failure_days):
            raise ValueError("failures go last, so 'failure_days' needs a 'days' that is no larger")
        if self.days is None and self.gigabytes is None:
            raise ValueError("needs 'days' or 'gigabytes'")
        return self
