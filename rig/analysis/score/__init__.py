"""How well a tree's output matches what really happened."""

from rig.analysis.score.metrics import Score, score
from rig.analysis.score.options import ScoreOptions, Source
from rig.analysis.score.track import Track, make_track

__all__ = ["Score", "ScoreOptions", "Source", "Track", "make_track", "score"]
