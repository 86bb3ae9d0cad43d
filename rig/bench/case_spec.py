"""A case in rig.yaml."""

from rig.bench.fields import BenchPath, ChipName, Name, Seconds, Share
from rig.bench.stimulus.spec import StimulusSpec
from rig.checks.minimums import Minimums
from rig.yamlfile import Section


class CaseSpec(Section):
    """One config, checked on every board of its chip."""

    name: Name
    """Cases may share a name if they share no board, such as one for each chip."""
    config: BenchPath
    """A .ucf, .json or .h file."""
    chip: ChipName | None = None
    """Needed only when the config does not tell."""
    seconds: Seconds = 30
    """How long to record."""
    boards: tuple[Name, ...] | None = None
    """Run on these boards only."""
    probe: bool = False
    """Also compare the chip's filter and feature values. ISM6HG256X only."""
    stimulus: StimulusSpec = "none"
    """A pattern, or steps that repeat until the recording ends."""
    min_nodes: Share = Minimums.min_nodes
    """Inconclusive below this share of a tree's nodes."""
    min_leaves: Share = Minimums.min_leaves
    """Inconclusive below this share of a tree's leaves."""
    min_classes: Share = Minimums.min_classes
    """Inconclusive below this share of a tree's classes."""
    max_marginal: Share = Minimums.max_marginal
    """Inconclusive above this share of marginal windows."""

    @property
    def minimums(self) -> Minimums:
        return Minimums(self.min_nodes, self.min_leaves, self.min_classes, self.max_marginal)
