"""A timeline as the data of the page's script, within a limit on its size.

What does not fit is joined into longer steps that keep their least and greatest value, so no spike is lost. Steps near
a landmark are joined last. `scripts/data.js` reads the result.
"""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.recording.model import Positions
from rig.report.timeline.model import Curve, Landmarks, LinePanel, Strip, TimePlot

_FIRST_TRY_STEPS = 1_500_000
"""For all lines together. More than this would take long to compress, and seldom fit."""
_MIN_STEPS = 200
_STRIP_SHARE = 4
"""A step of a strip takes so much less room than one of a line."""
_REACHES = (16, 8, 4, 2, 1, 0)


def pack(timeline: TimePlot, max_bytes: int) -> dict[str, Any]:
    steps = _FIRST_TRY_STEPS // max(timeline.line_count, 1)
    while True:
        packed = _Packer(timeline, steps).packed()
        size = len(packed["arrays"])
        if size <= max_bytes or steps == _MIN_STEPS:
            return packed
        steps = max(int(steps * 0.85 * max_bytes / size), _MIN_STEPS)


def kept_steps(edges: Positions, landmarks: Landmarks, most: int) -> Positions:
    """The first step of each joined one, at most `most` of them. Up to half lie around the landmarks."""
    count = len(edges) - 1
    if count <= most:
        return np.arange(count)
    for reach in _REACHES:
        first = np.searchsorted(edges, landmarks.starts - reach * landmarks.reach, "right") - 1
        stop = np.minimum(np.searchsorted(edges, landmarks.stops + reach * landmarks.reach) + 1, count)
        stop = np.maximum.accumulate(stop)
        first = np.maximum(first, np.append(0, stop[:-1])[: len(stop)])
        lengths = np.maximum(stop - first, 0)
        # The rows that decide a window come before it. Where that much cannot be kept for all, the first ones get it.
        if lengths.sum() <= most // 2 or (reach == 1 and count > 2 * edges[-1] / landmarks.reach):
            break
    before = np.minimum(np.cumsum(lengths) - lengths, most // 2)
    lengths = np.minimum(lengths, most // 2 - before)
    near = np.repeat(first - before, lengths) + np.arange(lengths.sum())
    spread = np.arange(most - len(near)) * count // (most - len(near))
    return np.union1d(near, spread)


class _Packer:
    def __init__(self, timeline: TimePlot, steps: int) -> None:
        self._timeline, self._steps = timeline, steps
        self._bytes = bytearray()

    def packed(self) -> dict[str, Any]:
        timeline, landmarks = self._timeline, self._timeline.landmarks
        return {
            "length": timeline.length,
            "rate": timeline.rate_hz,
            "panels": [
                self._panel(each) if isinstance(each, LinePanel) else self._strip(each) for each in timeline.panels
            ],
            "leaves": {tree + 1: self._line(line, _STRIP_SHARE) for tree, line in timeline.leaves.items()},
            "landmarks": {
                "reach": landmarks.reach,
                "starts": self._positions(landmarks.starts),
                "lengths": self._array(landmarks.stops - landmarks.starts, "<f8"),
            },
            "arrays": base64.b64encode(zlib.compress(self._bytes)).decode(),
        }

    def _panel(self, panel: LinePanel) -> dict[str, Any]:
        return {
            "lines": [self._line(line, _STRIP_SHARE if panel.digital else 1) for line in panel.lines],
            "thresholds": list(panel.thresholds),
            "feature": panel.feature,
            "digital": panel.digital,
        }

    def _line(self, line: Curve, share: int) -> dict[str, Any]:
        first = kept_steps(line.edges, self._timeline.landmarks, share * self._steps)
        low, high = (
            extreme.reduceat(values, first).astype("<f4").view("<u4")
            for extreme, values in ((np.fmin, line.low), (np.fmax, line.high))
        )
        # Most steps of a short recording have one value, and the zeros compress to nothing.
        values = {"low": self._array(low, "<u4"), "highXorLow": self._array(high ^ low, "<u4")}
        return {"name": line.name, "colour": line.colour, **self._steps_of(line.edges, first), **values}

    def _strip(self, strip: Strip) -> dict[str, Any]:
        first = kept_steps(strip.edges, self._timeline.landmarks, _STRIP_SHARE * self._steps)
        return {
            "label": strip.label,
            "keys": {bit: key._asdict() for bit, key in strip.keys.items()},
            "flag": strip.is_flag,
            "behindLines": strip.behind_lines,
            **self._steps_of(strip.edges, first),
            "sets": self._array(np.bitwise_or.reduceat(strip.sets, first), "<u4"),
        }

    def _steps_of(self, edges: Positions, first: Positions) -> dict[str, Any]:
        joined = np.diff(first, append=len(edges) - 1) > 1
        return {"edges": self._positions(np.append(edges[first], edges[-1])), "joined": self._array(joined, "u1")}

    def _positions(self, positions: Positions) -> list[int]:
        return self._array(np.diff(positions, prepend=0), "<f8")

    def _array(self, values: NDArray[Any], form: str) -> list[int]:
        """Store an array, and return its offset and length. Bytes are grouped by significance, to compress better."""
        offset, stored = len(self._bytes), np.ascontiguousarray(values, form)
        self._bytes += stored.view(np.uint8).reshape(len(stored), stored.itemsize).T.tobytes()
        return [offset, len(stored)]
