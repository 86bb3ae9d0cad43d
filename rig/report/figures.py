"""Numbers as every report prints them."""

NOTHING = "–"


def count(value: int) -> str:
    return f"{value:,}"


def percent(ratio: float | None) -> str:
    """Only all is 100.0 %, and only none is 0.0 %."""
    if ratio is None:
        return NOTHING
    return f"{100 * (min(max(ratio, 0.001), 0.999) if 0 < ratio < 1 else ratio):.1f} %"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return NOTHING
    if seconds < 100:
        return f"{seconds:.2f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def figure(value: float) -> str:
    """About three significant digits."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
