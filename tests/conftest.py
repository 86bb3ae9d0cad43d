import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from rig.cli.app import main

ST_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def st_data():
    """ST's published files, read in place."""
    if not ST_DATA.is_dir():
        pytest.skip("ST's files are not in ../shared/data")
    return ST_DATA


@dataclass
class Finished:
    exit_code: int
    stdout: str
    stderr: str

    @property
    def json(self):
        return json.loads(self.stdout)


@pytest.fixture
def cli(capfd):
    """Run the `rig` command in this process."""

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Finished(stopped.value.code or 0, *capfd.readouterr())

    return run
