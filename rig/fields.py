"""Kinds of value that several sections of rig.yaml share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from rig.text import MAX_NAME
from rig_drivers.chips import BENCH_CHIPS
from rig_drivers.errors import InputError

MAX_SECONDS = 24 * 3600


def beside_bench_file(path: Path | str, info: ValidationInfo) -> Path:
    return Path((info.context or {}).get("folder", ""), path)


def _bench_path(path: Path, info: ValidationInfo) -> Path:
    if "\0" in str(path):
        raise ValueError("should be a path, but holds a NUL character")
    return beside_bench_file(path, info)


def _printable(name: str) -> str:
    if not name.isprintable() or not name.strip():
        raise ValueError("should be a name on one line")
    return name


@contextmanager
def as_value_error() -> Iterator[None]:
    """Turn an `InputError` into a `ValueError`. In a validator, pydantic then adds the key, and so the line."""
    try:
        yield
    except InputError as error:
        raise ValueError(error.cause) from None


def _not_one_string(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError(f"should be a list, such as [{', '.join(value.split())}]")
    return value


def lower_case(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


BenchPath = Annotated[Path, AfterValidator(_bench_path)]
BenchPaths = Annotated[tuple[BenchPath, ...], BeforeValidator(_not_one_string)]
DeviceName = Annotated[str, Field(pattern=r"^[^\x00-\x1f]+$")]
Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME), AfterValidator(_printable)]
if TYPE_CHECKING:
    ChipName = str
else:
    ChipName = Annotated[Literal[*BENCH_CHIPS], BeforeValidator(lower_case)]
Share = Annotated[float, Field(ge=0, le=1)]
Command = Annotated[
    tuple[Annotated[str, Field(pattern=r"^[^\x00]*$")], ...], Field(min_length=1), BeforeValidator(_not_one_string)
]
Seconds = Annotated[float, Field(gt=0, le=MAX_SECONDS)]
