"""Log options by name, for Python keywords and for keys in rig.yaml."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from pydantic import TypeAdapter, ValidationError

from rig.recording.logs.options import LogOptions
from rig.text import did_you_mean
from rig_drivers.errors import InputError

_FLAG_NAMES = {"log_rate": "rate_hz"}
"""The fields whose flag has another name. Both names are accepted."""


def log_options_from(keywords: Mapping[str, Any]) -> LogOptions:
    """Log options from a keyword for each field. A list may also be one text with commas, as in the flag."""
    defaults = {field.name: field.default for field in fields(LogOptions)}
    values: dict[str, Any] = {}
    for keyword, value in keywords.items():
        name = _FLAG_NAMES.get(keyword, keyword)
        if name not in defaults:
            known = [*defaults, *_FLAG_NAMES]
            advice = did_you_mean(keyword, known) or f"there are: {', '.join(known)}"
            raise InputError(f"there is no log option '{keyword}'; {advice}")
        if name in values:
            raise InputError(f"the log option '{keyword}' is given twice, under its two names")
        listed = isinstance(defaults[name], tuple) and isinstance(value, str)
        values[name] = [item.strip() for item in value.split(",")] if listed else value
    try:
        return TypeAdapter(LogOptions).validate_python(values)
    except ValidationError as invalid:
        problem = invalid.errors()[0]
        raise InputError(f"the log option '{problem['loc'][0]}' {problem['msg'].removeprefix('Input ')}") from None
