"""The canvas size and class colours of all drawings. Each is stretched to fit its place, so they line up."""

WIDTH, HEIGHT = 1000, 100

# Class 0 is also the output before any decision, so it is grey. ST's configs favour 1, 4, 8 and 12, which get the
# hues that colour-blind readers tell apart best. Red is kept for faults.
_CLASS_COLOURS = (
    *("#9aa5b1", "#0072b2", "#7b5ea7", "#8c6d31"),
    *("#e69f00", "#56b4e9", "#a3b82f", "#e39ac8"),
    *("#009e73", "#243b6b", "#6fcfbd", "#b5651d"),
    *("#b0569a", "#4d6b2f", "#b9a6e0", "#e3cf57"),
)
_NOT_A_CLASS = "#111827"


def class_colour(number: int) -> str:
    return _CLASS_COLOURS[number] if 0 <= number < len(_CLASS_COLOURS) else _NOT_A_CLASS
