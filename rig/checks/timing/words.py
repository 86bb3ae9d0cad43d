"""Times as reasons and reports print them."""


def short_time(seconds: float) -> str:
    if seconds >= 0.9995:
        return f"{seconds:,.2f} s"
    return f"{seconds * 1e3:.3g} ms" if seconds >= 0.9995e-3 else f"{round(seconds * 1e6, 1):.3g} µs"
