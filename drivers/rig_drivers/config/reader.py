"""Reads a configuration in any of its three forms."""

from dataclasses import replace
from functools import partial
from pathlib import PurePath

from rig_drivers.config.header import parse_header
from rig_drivers.config.model import ConfigFile
from rig_drivers.config.regconfig import parse_regconfig
from rig_drivers.config.ucf import parse_ucf
from rig_drivers.errors import InputError
from rig_drivers.textfile import MEBIBYTE, Decoding, decode_text

MAX_BYTES = MEBIBYTE

_PARSERS = {".ucf": parse_ucf, ".json": parse_regconfig}


def is_c_source(name: str) -> bool:
    return PurePath(name).suffix.lower() in (".h", ".hpp", ".c", ".cpp")


def parse_config_file(data: bytes, name: str, array: str | None = None) -> ConfigFile:
    """Parse a config in any form. The suffix of `name` tells the form. `array` chooses one of several in a C header."""
    suffix = PurePath(name).suffix.lower()
    if array is not None and not is_c_source(name):
        raise InputError("is not a C header, so it has no array to choose", name)
    parse = partial(parse_header, name=array) if is_c_source(name) else _PARSERS.get(suffix)
    if parse is None:
        raise InputError(
            "is not a config: a config's name ends in .ucf, .json or .h, and a build spec's in .yaml", name
        )
    if len(data) > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES // MEBIBYTE} MiB", name)
    decoding = Decoding()
    text = decode_text(data, name, decoding)
    if not text.strip():
        raise InputError("is empty", name)
    try:
        file = parse(text)
    except InputError as error:
        raise InputError(error.cause, name, error.line) from None
    if not file.operations:
        raise InputError("holds no register operations", name)
    return replace(file, used_latin_1=decoding.used_latin_1)
