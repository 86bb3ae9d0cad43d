"""A board in rig.yaml."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from rig.acquisition.interrupts.spec import PinSpec, check_pins
from rig.buses.registry import AnyBusSpec
from rig.buses.replay import ReplaySpec
from rig.fields import MAX_SECONDS, BenchPath, ChipName, Command, Name, Seconds, as_value_error, lower_case
from rig.mlc.assumptions import Value
from rig.mlc.choices import check_choices
from rig.virtual.faults import Fault
from rig.yamlfile import Section
from rig_drivers.bus.trace.format import read_trace_header
from rig_drivers.chips import CHIPS


def _ssh_destination(host: str) -> str:
    """Check a host name. It must hold nothing that ssh could read as an option, or a shell as syntax."""
    if not re.fullmatch(r"(\w[\w.-]*@)?\w[\w.:-]*", host, re.ASCII):
        raise ValueError("should be a host name or user@host; ports and keys go in the file that 'ssh_config' names")
    if host.count(":") == 1:
        raise ValueError("cannot hold a port; that goes in the file that 'ssh_config' names")
    return host


def _program_path(path: str) -> str:
    if not path.isprintable() or not path.strip() or path.startswith("-"):
        raise ValueError("should be the path of a program")
    return path


def _traits(given: Any, chip: str | None = None) -> Any:
    if lower_case(given) == "random":
        return "random"
    if not isinstance(given, dict):
        raise ValueError("should be 'random', or assumptions with their values, such as {latency: 1.5}")
    with as_value_error():
        return check_choices(given, CHIPS[chip] if chip else None)


class VirtualSpec(Section):
    """A simulated chip, behind a simulated adapter of the board's bus type."""

    seed: Annotated[int, Field(ge=0)] = 0
    """Sets the noise, the clock error and the phases."""
    motion: BenchPath | list[BenchPath] | None = None
    """A log, or several, played in a loop. Without one the board lies flat."""
    fault: Annotated[Fault, BeforeValidator(lower_case)] | None = None
    """A fault to simulate."""
    traits: Annotated[dict[str, Value] | Literal["random"], BeforeValidator(_traits)] = Field(default={})
    """The assumptions in which this healthy chip differs from the defaults, or `random` to draw all from the seed."""
    paced: bool = False
    """Run in real time, not as fast as possible."""

    @property
    def motion_logs(self) -> list[Path]:
        return [self.motion] if isinstance(self.motion, Path) else self.motion or []


class BoardSpec(Section):
    """One chip, and how it is connected."""

    chip: ChipName
    bus: AnyBusSpec
    int1: PinSpec | None = None
    """What INT1 is wired to. With no pin, `rig timing` has only the status register."""
    int2: PinSpec | None = None
    """What INT2 is wired to."""
    virtual: VirtualSpec | None = None
    """Makes the board virtual. It may be empty."""
    profile: BenchPath | None = None
    """The file that `rig characterize` wrote for this board."""
    tags: tuple[Name, ...] = ()
    """Words to select boards by."""
    lock_wait: Annotated[float, Field(ge=0, le=MAX_SECONDS)] = 60
    """Seconds to wait while someone else has the adapter."""
    grace: Seconds = 60
    """Under `rig run`, an attempt at a case is stopped after twice the case's seconds plus these."""
    power_cycle: Command | None = None
    """A program and its arguments, run without a shell as the last step of recovery. It has `grace` seconds."""
    host: Annotated[str, Field(max_length=255), AfterValidator(_ssh_destination)] | None = None
    """The machine that the board is attached to, as ssh names it. Only `rig run` reaches such a board."""
    host_python: Annotated[str, AfterValidator(_program_path)] = "python3"
    """The Python on `host` that has this version of mlc-rig."""
    ssh_config: BenchPath | None = None
    """A file for ssh to use in place of ~/.ssh/config."""

    @field_validator("virtual", mode="before")
    @classmethod
    def _bare_key_means_virtual(cls, value: Any) -> Any:
        return {} if value is None or value is True else None if value is False else value

    @model_validator(mode="after")
    def _host_keys_have_a_host(self) -> Self:
        if self.host is None and (stray := sorted({"host_python", "ssh_config"} & self.model_fields_set)):
            raise ValueError(f"'{stray[0]}' has no effect without 'host'")
        return self

    @model_validator(mode="after")
    def _can_be_reached(self) -> Self:
        if self.virtual and isinstance(self.bus, ReplaySpec):
            raise ValueError("a replay uses no chip; remove 'virtual'")
        if not self.simulation and self.bus.missing_key:
            raise ValueError(f"a real board's bus needs '{self.bus.missing_key}'; a virtual one needs 'virtual: {{}}'")
        if self.virtual:
            _traits(self.virtual.traits, self.chip)
        check_pins(self.pins, self.bus, virtual=self.simulation is not None)
        return self

    @property
    def pins(self) -> dict[str, PinSpec]:
        return {name: pin for name, pin in (("int1", self.int1), ("int2", self.int2)) if pin}

    @property
    def simulation(self) -> VirtualSpec | None:
        """How to simulate this board, unless it is real or a replay."""
        return self.virtual or (VirtualSpec() if self.bus.always_virtual else None)

    @property
    def is_replay(self) -> bool:
        return isinstance(self.bus, ReplaySpec)

    @property
    def is_virtual(self) -> bool:
        """Whether the chip is simulated, or was when a replay's trace was recorded. That trace must be readable."""
        if isinstance(self.bus, ReplaySpec):
            return read_trace_header(self.bus.trace).virtual
        return self.simulation is not None
