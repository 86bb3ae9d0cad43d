"""The fixtures. They are registered separately from the hooks, and not at all if another plugin has a `board`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from rig.board.board import Board
    from rig.plugin.boards import BoardChoice

CHOICE = "_rig_choice"


@pytest.fixture
def board(_rig_choice: "BoardChoice", request: pytest.FixtureRequest) -> Iterator["Board"]:
    """Each board of mlc-rig's bench in turn, locked and open. Narrow it with @pytest.mark.rig(chip=, tag=, name=)."""
    from rig.plugin.reporting import board_for_test

    with board_for_test(_rig_choice, request) as opened:
        yield opened


@pytest.fixture(name=CHOICE)
def _choice_fixture(request: pytest.FixtureRequest) -> "BoardChoice":
    if not hasattr(request, "param"):
        pytest.fail("mlc-rig's `board` must be an argument of the test, or of one of its fixtures", pytrace=False)
    choice: BoardChoice = request.param
    return choice
