"""Where the tests and the benchmarks find their files."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FIXTURES = ROOT / "fixtures"
SHARED = ROOT.parent / "shared"
"""Files that others published, and those of past releases. They are read in place, and are not in the project."""
