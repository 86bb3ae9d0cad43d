"""What a run leaves on disk: its folder, results.json and progress.jsonl."""
