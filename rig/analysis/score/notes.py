"""What a reader must know before relying on a score."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rig.analysis.score.classes import NO_CLASS
from rig.analysis.score.track import Track


def left_out(tracks: Sequence[Track]) -> Iterator[str]:
    rows = Counter[str]()
    for track in tracks:
        labelled = track.truth != NO_CLASS
        rows["have no label"] += int((~labelled).sum())
        rows["hold the initial 0"] += int(labelled[: track.ignored].sum())
        rows["have no known output"] += int((labelled & (track.output == NO_CLASS))[track.ignored :].sum())
    return (f"Rows left out because they {why}: {count:,}." for why, count in rows.items() if count)


def gathered_notes(tracks: Sequence[Track]) -> Iterator[str]:
    """Each note once, and where it applies unless that is everywhere."""
    for note in dict.fromkeys(note for track in tracks for note in track.notes):
        first, *others = [track.origin.name for track in tracks if note in track.notes]
        if 1 + len(others) == len(tracks):
            yield note
        else:
            yield f"{first} and {len(others)} more: {note}" if others else f"{first}: {note}"
