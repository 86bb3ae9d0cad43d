"""A case in rig.yaml."""

from rig.bench.fields import BenchPath, ChipName, Name, Seconds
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
