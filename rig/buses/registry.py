"""Every installed type of bus, ours included, found through entry points."""

import logging
from collections.abc import Iterator
from importlib.metadata import entry_points
from typing import TYPE_CHECKING, Annotated, Literal, Union

from pydantic import Field

from rig.buses.discovery import Adapter
from rig.buses.spec import BusSpec

ENTRY_POINT_GROUP = "mlc_rig.buses"

_log = logging.getLogger(__name__)


def _installed_buses() -> Iterator[tuple[str, type[BusSpec]]]:
    for entry in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda entry: entry.name):
        try:
            spec = entry.load()
            if not issubclass(spec, BusSpec) or spec.model_fields["type"].annotation != Literal[entry.name]:
                raise TypeError(f"it should be a rig.BusSpec with `type: Literal[{entry.name!r}]`")
        except Exception as error:  # noqa: BLE001 - one broken package must not stop the boards on other buses
            _log.warning("The bus '%s' (%s) cannot be loaded: %s", entry.name, entry.value, error)
        else:
            yield entry.name, spec


BUS_TYPES = dict(_installed_buses())

if TYPE_CHECKING:
    AnyBusSpec = BusSpec
else:
    AnyBusSpec = Annotated[Union[*BUS_TYPES.values()], Field(discriminator="type")]


def find_adapters() -> tuple[list[Adapter], list[str]]:
    """The attached adapters, and a note for each type that could not be looked for."""
    adapters: list[Adapter] = []
    notes = []
    for name, spec in BUS_TYPES.items():
        try:
            adapters += spec.discover()
        except (ImportError, OSError) as error:
            notes.append(f"Adapters of type {name} cannot be listed: {error}")
    return adapters, notes
