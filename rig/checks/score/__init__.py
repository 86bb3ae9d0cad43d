"""How well a tree's output matches what really happened."""

from rig.checks.score.metrics import Score, score
from rig.checks.score.options import ScoreOptions, Source
from rig.checks.score.track import Track, make_track

__all__ = ["Score", "ScoreOptions", "Source", "Track", "make_track", "score"]
