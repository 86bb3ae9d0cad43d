import gc
import importlib
import json
import os
import pkgutil
from dataclasses import dataclass
from functools import cache

import pytest
from hypothesis import settings

import rig
from rig.board import simulation
from rig.cli.app import main
from tests.paths import FIXTURES, SHARED

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _modules_frozen():
    """Each pytest session inside a test ends with full garbage collections. They can skip what is loaded by now."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _fixture_motions_read_once():
    """Hundreds of virtual boards play the same file, which no test changes."""
    read = simulation.read_motion
    read_once = cache(read)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(simulation, "read_motion", lambda path: (read_once if FIXTURES in path.parents else read)(path))
        yield


def shared_folder(name):
    """In CI a missing folder is a failure, since a skip would hide that the emulator went unchecked."""
    if not (SHARED / name).is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"there is no ../shared/{name}")
    return SHARED / name


@pytest.fixture(scope="session")
def st_data():
    """ST's published files, read in place."""
    return shared_folder("data")


@pytest.fixture(scope="session")
def shared_cases():
    """Inputs that a release got wrong, read in place."""
    return shared_folder("cases")


@pytest.fixture(scope="session")
def releases():
    """A folder for each release, with the files that it stored."""
    return shared_folder("released")


@pytest.fixture(scope="session")
def modules_loaded():
    """pytester unloads what a test imports, and numba cannot load twice. Half of it loads only at its first call."""
    import numba

    for module in pkgutil.walk_packages(rig.__path__, "rig."):
        if module.name != "rig.__main__":
            importlib.import_module(module.name)
    numba.njit(lambda: 0)()


@pytest.fixture
def pytester(modules_loaded, pytester):
    return pytester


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
