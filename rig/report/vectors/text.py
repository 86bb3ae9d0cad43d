"""What `rig vectors` prints."""

from collections.abc import Iterator
from pathlib import Path

from rig.analysis.vectors.log import Reach, Vectors
from rig.mlc.config import Config
from rig.text import counted, duration, plain

_HEADINGS = {
    Reach.UNREACHABLE: "No input within the full scale can reach:",
    Reach.MISSED: "Missed, but not proven unreachable (try another --seed, or more --effort):",
}


def vectors_lines(vectors: Vectors, config: Config, path: Path) -> Iterator[str]:
    rows = counted(vectors.recording.rows, "row")
    yield f"Wrote {rows} to {plain(str(path))}: {duration(vectors.seconds)} at {config.row_rate.hz:g} Hz."
    yield f"They reach {len(vectors.leaves_that_are(Reach.REACHED))} of {len(vectors.leaves)} leaves."
    if vectors.thresholds:
        yield f"They check {vectors.thresholds_checked} of {vectors.thresholds} ways to move a threshold by 10 %."
    for reach, heading in _HEADINGS.items():
        if leaves := vectors.leaves_that_are(reach):
            yield heading
            yield from (f"  tree {leaf.tree + 1}, node {leaf.node}: {plain(leaf.name)}" for leaf in leaves)
