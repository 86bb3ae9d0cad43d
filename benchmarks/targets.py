"""Prints each measured figure beside its target, and remembers the misses."""

import sys


class Targets:
    def __init__(self, title: str) -> None:
        self._missed = False
        print(f"\n{title}", flush=True)

    def note(self, what: str, value: float, unit: str = "") -> None:
        print(f"         {what}: {_figure(value, unit)}", flush=True)

    def at_least(self, what: str, value: float, target: float, unit: str = "") -> None:
        self._judge(value >= target, f"{what}: {_figure(value, unit)} (at least {_figure(target, unit)})")

    def at_most(self, what: str, value: float, target: float, unit: str = "") -> None:
        self._judge(value <= target, f"{what}: {_figure(value, unit)} (at most {_figure(target, unit)})")

    def exit(self) -> None:
        sys.exit(1 if self._missed else 0)

    def _judge(self, met: bool, line: str) -> None:
        self._missed |= not met
        print(f"  {'met   ' if met else 'MISSED'} {line}", flush=True)


def _figure(value: float, unit: str) -> str:
    number = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return f"{number} {unit}".strip()
