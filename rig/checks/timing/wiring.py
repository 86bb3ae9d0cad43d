"""Checks the interrupt's polarity and pin."""

from rig.checks.result import Verdict
from rig.checks.timing.check import MORE_CHANGES, Check, first_at
from rig.checks.timing.data import TimingData
from rig.checks.timing.names import CheckName
from rig.recording.pin_events import STATUS
from rig.text import counted


def check_polarity(data: TimingData) -> Check:
    setup = data.setup
    active, idle = ("low", "high") if setup.active_low else ("high", "low")
    for line, high in setup.idle_high.items():
        if line != STATUS and high != setup.active_low:
            reason = (
                f"Wrong polarity: {line.upper()} is {active} with nothing routed to it, but is set active {active}; "
                "`rig doctor` checks the wiring."
            )
            return Check(CheckName.POLARITY, None, Verdict.FAIL, reason)
    if not any(data.pulses):
        return Check(
            CheckName.POLARITY, None, Verdict.INCONCLUSIVE, f"{data.name} idles {idle} but was never seen active."
        )
    return Check(CheckName.POLARITY, None, Verdict.PASS, f"{data.name} idles {idle} and goes {active}.")


def check_pin(data: TimingData) -> Check:
    others = [line for line in data.setup.sources if line != data.setup.line]
    for line in others:
        if edges := data.edges.get(line):
            reason = (
                f"Wrong pin: {line.upper()} had {counted(len(edges), 'edge')}, {first_at(data, edges)}, though the "
                f"interrupt is routed to {data.name} alone; `rig doctor` finds swapped wires."
            )
            return Check(CheckName.PIN, None, Verdict.FAIL, reason, edges)
    if not any(data.pulses):
        return Check(
            CheckName.PIN, None, Verdict.INCONCLUSIVE, f"No interrupt was seen on {data.name}; {MORE_CHANGES}."
        )
    other = f"none was seen on {others[0].upper()}" if others else "the other pin is not wired"
    return Check(CheckName.PIN, None, Verdict.PASS, f"Interrupts came on {data.name}; {other}.")


def unwired(data: TimingData) -> Check:
    pin = data.setup.pin
    reason = (
        f"{pin.upper()} is not wired, so only the status register was watched; to check the pin, wire it to a Linux "
        f"GPIO line or a spare FTDI pin, and give the board '{pin}:' in the bench file. To judge the register alone, "
        "use --pin status."
    )
    return Check(CheckName.PIN, None, Verdict.INCONCLUSIVE, reason)
