"""The base class of every kind of case."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rig.fields import Name, Seconds
from rig.yamlfile import Section


class BaseCase(Section):
    """One thing to check on some boards, and how its outcome is reported."""

    name: Name
    """Cases may share a name if they share no board, such as one for each chip."""
    kind: str
    seconds: Seconds = 30
    """How long to record."""

    @property
    def uses_board(self) -> bool:
        """Whether the case needs a board. One that does not is run once, and is listed under its first board."""
        return True

    @staticmethod
    def detail_lines(outcome: Any) -> Iterable[str]:
        """What the terminal shows under the verdict. `outcome` is of this kind's own `Outcome` class."""
        return ()

    @staticmethod
    def write_page(outcome: Any, title: str, path: Path) -> None:
        from rig.report.html import write_outcome_page

        write_outcome_page(outcome, title, path)
