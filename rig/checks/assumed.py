"""What the assumptions add to the result of any check."""

from dataclasses import replace

from rig.checks.result import Result, Verdict
from rig.mlc.assumptions import ASSUMPTIONS, Choices
from rig.mlc.choices import how_to_settle, spelled
from rig.recording.model import UNVERIFIED_EVENT, Recording


def with_assumptions(result: Result, recording: Recording) -> Result:
    """The result with a note of each alternative that it depends on, and no verdict that those do not support."""
    origin = recording.origin
    from_profile = {name: value for name, value in origin.profile.items() if name not in origin.assumed}
    for choices, source in ((from_profile, "from the board's profile"), (origin.assumed, "chosen by hand")):
        if other := {name: value for name, value in choices.items() if value != ASSUMPTIONS[name].default}:
            result = _noting(result, f"Assumptions {source}: {', '.join(spelled(other))}.")
    return _with_self_test(_with_read_back(result, recording), recording)


def is_verified(recording: Recording) -> bool:
    """Whether the program was read back from the chip."""
    return recording.origin.config_digest is not None and not recording.events_of(UNVERIFIED_EVENT)


def _with_read_back(result: Result, recording: Recording) -> Result:
    if recording.origin.config_digest is None or is_verified(recording):
        return result
    choice = {"page_readback": "zeros"}
    if result.passed and not choice.items() <= recording.origin.settled.items():
        reason = f"The program read back as zeros, but the chip ran it correctly. {how_to_settle(choice)}"
        return _inconclusive_under(result, reason, choice)
    return _noting(result, "The program reads back as zeros, so its loading was not verified.")


def _with_self_test(result: Result, recording: Recording) -> Result:
    if result.verdict is not Verdict.FAIL or not any(step.self_test for step in recording.steps):
        return result
    settled = recording.origin.settled.get("self_test")
    if settled == "unseen":
        reason = "This board's MLC does not see the self-test, so its classes cannot be judged. Use another stimulus."
        return _inconclusive_under(result, reason, {"self_test": settled})
    if settled is None and result.mismatches and not result.changes:
        return _noting(result, "It is assumed that the MLC sees the self-test. `rig characterize` checks it.")
    return result


def _inconclusive_under(result: Result, reason: str, choice: Choices) -> Result:
    details = {**result.details, "likely_cause": "assumption", "assumptions": dict(choice)}
    return replace(result, verdict=Verdict.INCONCLUSIVE, reason=reason, details=details)


def _noting(result: Result, note: str) -> Result:
    return replace(result, notes=(*result.notes, note))
