"""A board in rig.yaml."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from rig.bench.buses import BusSpec, DirectSpec, ReplaySpec
from rig.bench.fields import BenchPath, ChipName, Name, lower_case
from rig.virtual.faults import Fault
from rig.yamlfile import Section


class VirtualSpec(Section):
    """A simulated chip, behind a simulated adapter of the board's bus type."""

    seed: Annotated[int, Field(ge=0)] = 0
    """Sets the noise, the clock error and the phases."""
    motion: BenchPath | list[BenchPath] | None = None
    """A log, or several, played in a loop. Without one the board lies flat."""
    fault: Annotated[Fault, BeforeValidator(lower_case)] | None = None
    """A way to misbehave."""
    paced: bool = False
    """Run in real time, not as fast as possible."""

    @property
    def motion_logs(self) -> list[Path]:
        return [self.motion] if isinstance(self.motion, Path) else self.motion or []


class BoardSpec(Section):
    """One chip and the way to reach it."""

    chip: ChipName
    bus: BusSpec
    virtual: VirtualSpec | None = None
    """Present, even if empty, on a virtual board."""
    tags: tuple[Name, ...] = ()
    """Words to select boards by."""

    @field_validator("virtual", mode="before")
    @classmethod
    def _bare_key_means_virtual(cls, value: Any) -> Any:
        return {} if value is None or value is True else None if value is False else value

    @model_validator(mode="after")
    def _can_be_reached(self) -> Self:
        if self.virtual and isinstance(self.bus, ReplaySpec):
            raise ValueError("a replay has no chip behind it; remove 'virtual'")
        if not self.simulation and self.bus.missing_key:
            raise ValueError(f"a real board's bus needs '{self.bus.missing_key}'; a virtual one needs 'virtual: {{}}'")
        return self

    @property
    def simulation(self) -> VirtualSpec | None:
        """How to simulate this board, unless it is real or a replay."""
        return self.virtual or (VirtualSpec() if isinstance(self.bus, DirectSpec) else None)
