"""The overview as JSON, for `rig history --json` and the service's API."""

from typing import Any

from rig.history.overview import Diagnosis, Overview
from rig.history.past import Entry, PastRun

FORMAT_VERSION = 1


def overview_json(overview: Overview) -> dict[str, Any]:
    return {
        "version": FORMAT_VERSION,
        "verdict": overview.verdict,
        "virtual": any(cell.series.virtual for cell in overview.cells),
        "problems": overview.problems,
        "notes": overview.notes,
        "new_failures": [diagnosis_json(each) for each in overview.diagnoses if each.streak.new],
        "still_failing": [diagnosis_json(each) for each in overview.diagnoses if not each.streak.new],
        "stale": [{**series._asdict(), "reason": why} for why, group in overview.stale.items() for series in group],
        "fixed": [{**series._asdict(), "was": before.verdict} for series, before in overview.fixed],
        "flaky": [{**series._asdict(), "reason": why} for series, why in overview.flaky],
        "drift": [
            {**series._asdict(), "measurement": drift.measure.key, "earlier": drift.earlier, "recent": drift.recent}
            for series, drift in overview.drifts
        ],
        "runs": [run_json(run) for run in overview.runs],
        "cells": [
            {**cell.series._asdict(), "verdict": cell.verdict, "results": [_entry(each) for each in cell.entries]}
            for cell in overview.cells
        ],
    }


def run_json(run: PastRun) -> dict[str, Any]:
    times = {"started": run.started.isoformat(), "ended": run.ended.isoformat()}
    marks = {"virtual": run.virtual, "partial": run.left_out > 0}
    return {"id": run.id, "state": run.ending, "verdict": run.verdict, **marks, **times}


def diagnosis_json(diagnosis: Diagnosis) -> dict[str, Any]:
    streak = diagnosis.streak
    return {
        **diagnosis.series._asdict(),
        "verdict": streak.latest.verdict,
        "reason": streak.latest.reason,
        "culprit": diagnosis.culprit,
        "grounds": diagnosis.grounds,
        "changes": diagnosis.changes,
        "since": _when(streak.since),
        "last_pass": streak.last_pass and _when(streak.last_pass),
    }


def _when(entry: Entry) -> dict[str, Any]:
    return {"run": entry.run.id, "started": entry.run.started.isoformat()}


def _entry(entry: Entry) -> dict[str, Any]:
    return {
        **_when(entry),
        "verdict": entry.verdict,
        "reason": entry.reason,
        "attempts": entry.attempts,
        "config_digest": entry.config_digest,
        "rig_version": entry.run.rig_version,
        "measurements": entry.measurements,
    }
