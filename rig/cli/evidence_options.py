"""The flags that set how much evidence a comparison needs for a pass."""

from typing import Annotated, Any

import typer

from rig.checks.minimums import Minimums
from rig.cli.shared import option_group
from rig_drivers.errors import InputError

_SECTION = "Evidence that a pass needs, as shares from 0 to 1"


def _share(name: str, meaning: str) -> Any:
    def check(share: float) -> float:
        if not 0 <= share <= 1:
            raise InputError(f"{name} is a share from 0 to 1, not {share:g}")
        return share

    return typer.Option(name, metavar="SHARE", help=meaning, rich_help_panel=_SECTION, callback=check)


def _minimums(
    min_nodes: Annotated[
        float, _share("--min-nodes", "Reach at least this share of each tree's nodes.")
    ] = Minimums.min_nodes,
    min_leaves: Annotated[
        float, _share("--min-leaves", "Reach at least this share of each tree's leaves.")
    ] = Minimums.min_leaves,
    min_classes: Annotated[
        float, _share("--min-classes", "See at least this share of each tree's classes.")
    ] = Minimums.min_classes,
    max_marginal: Annotated[
        float, _share("--max-marginal", "Allow at most this share of marginal windows (too near a threshold to judge).")
    ] = Minimums.max_marginal,
    min_strength: Annotated[
        float, _share("--min-strength", "Be able to catch at least this share of small faults.")
    ] = Minimums.min_strength,
) -> Minimums:
    return Minimums(min_nodes, min_leaves, min_classes, max_marginal, min_strength)


with_minimums = option_group("minimums", _minimums)
