"""A case in rig.yaml."""

from typing import Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from rig.acquisition.interrupts.spec import MAX_TIMING_SECONDS, TimingSpec
from rig.acquisition.stimulus.spec import StimulusSpec
from rig.checks.minimums import Minimums
from rig.fields import BenchPath, ChipName, Name, Seconds, Share

_COMPARE_KEYS = {"probe", "min_nodes", "min_leaves", "min_classes", "max_marginal"}


class CaseSpec(TimingSpec):
    """One config, checked on every board of its chip."""

    name: Name
    """Cases may share a name if they share no board, such as one for each chip."""
    kind: Literal["compare", "timing"] = "compare"
    """Compare the chip with the emulator, or measure its interrupts."""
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

    @field_validator("seconds")
    @classmethod
    def _timing_is_short_enough(cls, seconds: float, info: ValidationInfo) -> float:
        if info.data.get("kind") == "timing" and seconds > MAX_TIMING_SECONDS:
            raise ValueError(f"should be at most {MAX_TIMING_SECONDS} for timing")
        return seconds

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        other, keys = ("compare", _COMPARE_KEYS) if self.kind == "timing" else ("timing", set(TimingSpec.model_fields))
        if stray := sorted(keys & self.model_fields_set):
            raise ValueError(f"'{stray[0]}' is only for cases of kind {other}")
        return self

    @property
    def minimums(self) -> Minimums:
        return Minimums(self.min_nodes, self.min_leaves, self.min_classes, self.max_marginal)
