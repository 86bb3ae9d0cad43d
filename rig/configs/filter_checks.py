"""The response of a config's filters in words, and the mistakes that it shows."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

from rig.configs.names import feature_names
from rig.mlc.config import Config
from rig.mlc.program import Coefficients, Feature, FeatureKind
from rig.mlc.response import Response, frequency_response
from rig.text import figure

_SUSPECT_GAIN = 2.0
"""A designed filter has a peak gain of about 1."""
_SUSPECT_RATIO = 2.0


def describe_response(config: Config, coefficients: Coefficients) -> dict[str, Any] | None:
    """The response as plain data, with a `text` that says it in words. None for an unstable filter."""
    response = _response(config, coefficients)
    return (
        None
        if response is None
        else {**asdict(response), "corners_hz": [*response.corners_hz], "text": _in_words(response)}
    )


def filter_warnings(config: Config) -> Iterator[str]:
    stages = {f"Filter {number}": stage.coefficients for number, stage in enumerate(config.program.filters, start=1)}
    for name, feature in zip(feature_names(config), config.program.features, strict=True):
        # The three values of a recursive record share one filter, and the mean comes first.
        if feature.coefficients and not (
            feature.kind is not FeatureKind.RECURSIVE_MEAN and feature.coefficients in stages.values()
        ):
            stages[f"The filter in {name}"] = feature.coefficients
        if is_always_zero(feature):
            yield f"With b2 = a2 = 0 the filter in {name} has no memory, so that variance is always 0."
    for name, coefficients in stages.items():
        if (response := _response(config, coefficients)) is None:
            yield f"{name} is unstable: in half precision it has a pole on or outside the unit circle."
        elif meant := _with_other_sign(config, coefficients, response):
            signs = "a2 and a3 have" if meant[0].a3 != coefficients.a3 else "a2 has"
            yield (
                f"{name} has a gain of {figure(response.peak_gain)} at {figure(response.peak_hz)} Hz. Such a peak "
                f"suggests that {signs} the wrong sign: the denominator is 1 + a2/z + a3/z². With the other sign it "
                f"is a {_in_words(meant[1])}."
            )


def is_always_zero(feature: Feature) -> bool:
    """Whether it is the variance around a mean that is just the latest sample."""
    return feature.kind is FeatureKind.RECURSIVE_VARIANCE and feature.coefficients == Coefficients(b1=1.0)


def _with_other_sign(config: Config, given: Coefficients, response: Response) -> tuple[Coefficients, Response] | None:
    """The filter that its author probably meant, if a change of sign takes a high peak down to about 1."""
    if response.peak_gain < _SUSPECT_GAIN:
        return None
    for meant in (replace(given, a2=-given.a2), replace(given, a2=-given.a2, a3=-given.a3)):
        other = _response(config, meant)
        if other and 1 / _SUSPECT_GAIN < other.peak_gain < min(_SUSPECT_GAIN, response.peak_gain / _SUSPECT_RATIO):
            return meant, other
    return None


def _response(config: Config, coefficients: Coefficients) -> Response | None:
    return frequency_response(coefficients, min(config.settings.mlc_rate.hz, config.row_rate.hz))


def _in_words(response: Response) -> str:
    corners = " and ".join(map(figure, response.corners_hz))
    parts = [f"gain {figure(response.gain_at_0_hz)} at 0 Hz"]
    if response.peak_hz:
        parts.append(f"peak {figure(response.peak_gain)} at {figure(response.peak_hz)} Hz")
    if corners:
        parts.append(f"corner{'s' * (len(response.corners_hz) > 1)} at {corners} Hz")
    return f"{_shape(response)}: {', '.join(parts)}"


def _shape(response: Response) -> str:
    if not response.corners_hz:
        return "flat filter"
    passes_0_hz = response.gain_at_0_hz**2 >= response.peak_gain**2 / 2
    if len(response.corners_hz) == 1:
        return "low-pass filter" if passes_0_hz else "high-pass filter"
    return "band-stop filter" if passes_0_hz else "band-pass filter"
