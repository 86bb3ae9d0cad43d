"""The `schedule` section of rig.yaml."""

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, model_validator

from rig.yamlfile import Section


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
    """Such as Europe/Rome. By default this machine's time zone."""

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
        """The scheduled time on this day. There is exactly one, even if summer time skips or repeats the hour."""
        zone = ZoneInfo(self.timezone) if self.timezone else None
        return datetime.fromtimestamp(datetime.combine(day, time.fromisoformat(self.at), zone).timestamp(), UTC)
