"""Compares the width of each pulse with the expected width."""

import math

from rig.checks.result import Verdict
from rig.checks.timing.check import USE_GPIOD, Check, first_at, too_few
from rig.checks.timing.data import Pulse, TimingData
from rig.checks.timing.delivery import is_too_coarse, too_coarse
from rig.checks.timing.names import CheckName
from rig.checks.timing.rules import COARSEST_WIDTH, WIDTH_TOLERANCE, width_is_known
from rig.checks.timing.spans import Span
from rig.recording.pin_events import InterruptMode
from rig.text import counted, short_time

_NAME = CheckName.PULSE_WIDTH
_MODE: InterruptMode = "pulsed"
_HOST_DELAY_SECONDS = 1e-3
"""A busy kernel may stamp a few edges this late, which must not fail a chip."""


def expected_width(data: TimingData) -> float:
    """The expected pulse width, by the chip's measured clock."""
    return data.pulse.expected / data.fit.hz


def measure_widths(data: TimingData) -> dict[Pulse, Span]:
    """The width of each pulse. Long pulses that may be several joined ones are left out; short ones never are."""
    if _MODE not in data.modes:
        return {}
    watched, longest = data.modes[_MODE], max(band.latest for band in _allowed(data))
    widths = {pulse: pulse.end.since(pulse.start) for pulse in data.pulses.inside(watched)}
    widths = {
        pulse: width for pulse, width in widths.items() if width.earliest <= longest and data.bursts.overlapping(pulse)
    }
    for _, pulse in data.lone_pulses(_MODE):
        # One that outlasts the mode is only known to be as long as it was by then.
        end = pulse.end if watched.contains(pulse.end) else Span(min(pulse.end.earliest, watched.latest), math.inf)
        widths[pulse] = end.since(pulse.start)
    return dict(sorted(widths.items(), key=lambda item: item[0].earliest))


def _allowed(data: TimingData) -> list[Span]:
    return [Span(band.earliest / data.fit.hz, band.latest / data.fit.hz) for band in data.pulse.allowed]


def most_pulses_fit(data: TimingData) -> bool:
    widths, allowed = measure_widths(data).values(), _allowed(data)
    return 2 * sum(any(band.overlaps(width) for band in allowed) for width in widths) > len(widths)


def check_width(data: TimingData) -> Check:
    widths, expected, allowed = measure_widths(data), expected_width(data), _allowed(data)

    def outside(margin: float) -> list[Pulse]:
        return [pulse for pulse in widths if not any(band.widened(margin).overlaps(widths[pulse]) for band in allowed)]

    wrong = outside(0)
    if wrong and not width_is_known(data.config):
        reason = _describe(data, widths, wrong) + " Another embedded function is on, and may set the width."
        return Check(_NAME, _MODE, None, reason)
    if wrong and (data.setup.polled or 2 * len(wrong) > len(widths) or outside(_HOST_DELAY_SECONDS)):
        return Check(_NAME, _MODE, Verdict.FAIL, _describe(data, widths, wrong), [pulse.start for pulse in wrong])
    if wrong:
        reason = (
            f"{len(wrong):,} of {counted(len(widths), 'pulse')} did not fit, but a late timestamp could explain "
            "that; use a less busy host."
        )
        return Check(_NAME, _MODE, Verdict.INCONCLUSIVE, reason)
    if is_too_coarse(data, _MODE):
        return Check(_NAME, _MODE, Verdict.INCONCLUSIVE, too_coarse(data))
    if not widths:
        return too_few(data, _NAME, _MODE)
    if not (precise := sum(width.length / 2 <= COARSEST_WIDTH * expected for width in widths.values())):
        best = short_time(min(width.length for width in widths.values()) / 2)
        remedy = USE_GPIOD if data.setup.polled else "lower the fastest data rate"
        reason = f"A pulse of {short_time(expected)} could be timed only to ±{best}; {remedy}."
        return Check(_NAME, _MODE, Verdict.INCONCLUSIVE, reason)
    reason = f"{counted(precise, 'pulse')} fitted the expected {short_time(expected)} ± {100 * WIDTH_TOLERANCE:g} %."
    return Check(_NAME, _MODE, Verdict.PASS, reason)


def _describe(data: TimingData, widths: dict[Pulse, Span], wrong: list[Pulse]) -> str:
    width, expected = min((widths[pulse] for pulse in wrong), key=lambda span: span.length), expected_width(data)
    lasted = f"over {short_time(width.earliest)}"
    if width.latest < math.inf:
        lasted = short_time(width.middle) + (f" ± {short_time(width.length / 2)}" if width.length else "")
    return (
        f"{'Short' if width.latest < expected else 'Long'} pulse: {data.name} was active for {lasted} where "
        f"{short_time(expected)} is expected; {len(wrong):,} of {counted(len(widths), 'pulse')} did not fit, "
        f"{first_at(data, [pulse.start for pulse in wrong])}."
    )
