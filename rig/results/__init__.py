"""The files that the rig writes: a run's folder, results.json, progress.jsonl, profiles, and the rules for outputs."""
