"""The facts at the top of every report: when and how it was made, from which config, and over which bus."""

import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import PurePath

from rig.mlc.config import Config
from rig.recording.model import Origin
from rig.text import plain

_MAX_COMMAND = 400
_MAX_LISTED = 4
_DIGEST_DIGITS = 12
_ORDER = ("Date", "Config", "Board", "Bus", "Recorded", "Command")

_known: ContextVar[Mapping[str, str]] = ContextVar("known_facts")


@contextmanager
def known_facts(**facts: str) -> Iterator[None]:
    """Give these facts to every report made inside the block, even one about a recording that never began."""
    token = _known.set({**_known.get({}), **facts})
    try:
        yield
    finally:
        _known.reset(token)


def current_command() -> str:
    """The command line to show in reports. By default the one that started this process."""
    program = PurePath(sys.argv[0])
    name = program.parent.name if program.name == "__main__.py" else program.name or "python"
    command = _known.get({}).get("Command") or shlex.join([name, *sys.argv[1:]])
    return plain(command if len(command) <= _MAX_COMMAND else f"{command[:_MAX_COMMAND]}…")


def report_facts(config: Config | None = None, origins: Sequence[Origin] = ()) -> dict[str, str]:
    """The `facts` of a page. A fact that is not known is left out."""
    own = {
        "Date": _date(datetime.now(UTC)),
        "Config": config and config_fact(config),
        "Board": _listed(origin.board for origin in origins),
        "Bus": _listed(origin.bus for origin in origins),
        "Recorded": _listed(_date(origin.created) for origin in origins if origin.created),
        "Command": current_command(),
    }
    facts = {**_known.get({}), **{name: value for name, value in own.items() if value}}
    return {name: plain(facts[name]) for name in _ORDER if name in facts}


def config_fact(config: Config) -> str:
    return plain(f"{PurePath(config.name).name}, digest {config.digest[:_DIGEST_DIGITS]}")


def _date(moment: datetime) -> str:
    """The date in UTC, since a report may be made on one host and read on another."""
    return f"{moment:%Y-%m-%d %H:%M:%S %Z}"


def _listed(values: Iterable[str | None]) -> str:
    distinct = list(dict.fromkeys(filter(None, values)))
    return ", ".join(distinct[:_MAX_LISTED]) + ", …" * (len(distinct) > _MAX_LISTED)
