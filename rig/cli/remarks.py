"""Notes and warnings on standard error."""

import sys
from collections.abc import Iterable

from rig.text import plain


def print_remarks(*, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
    for kind, lines in (("note", notes), ("warning", warnings)):
        for line in lines:
            print(f"{kind}: {plain(line)}", file=sys.stderr)
