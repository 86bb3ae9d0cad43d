"""The facts at the top of every report: when and how it was made, from which config, and over which bus."""

import shlex
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from pathlib import PurePath

from rig.mlc.config import Config
from rig.recording.model import Origin
from rig.text import plain

_MAX_COMMAND = 400
_MAX_LISTED = 4
_DIGEST_DIGITS = 12

_command: ContextVar[str | None] = ContextVar("command", default=None)


@contextmanager
def started_by(command: str) -> Iterator[None]:
    """Reports that are made inside the block name this command."""
    token = _command.set(command)
    try:
        yield
    finally:
        _command.reset(token)


def current_command() -> str:
    """By default, the one that started this process."""
    command = _command.get() or shlex.join([PurePath(sys.argv[0]).name or "python", *sys.argv[1:]])
    return plain(command if len(command) <= _MAX_COMMAND else f"{command[:_MAX_COMMAND]}…")


def report_facts(config: Config | None = None, origins: Sequence[Origin] = ()) -> dict[str, str]:
    """For the `facts` of a page. A fact that is not known is left out."""
    facts = {
        "Date": _date(datetime.now()),
        "Config": config and config_fact(config),
        "Board": _listed(origin.board for origin in origins),
        "Command": current_command(),
    }
    return {name: plain(value) for name, value in facts.items() if value}


def config_fact(config: Config) -> str:
    return plain(f"{PurePath(config.name).name}, digest {config.digest[:_DIGEST_DIGITS]}")


def _date(moment: datetime) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M:%S %z}"


def _listed(values: Iterable[str | None]) -> str:
    distinct = list(dict.fromkeys(filter(None, values)))
    return ", ".join(distinct[:_MAX_LISTED]) + ", …" * (len(distinct) > _MAX_LISTED)
