import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import knotwork


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def build():
    return Path(knotwork.__file__).parents[2]


@pytest.fixture
def script():
    """Runs code in a new interpreter, which must end well and say nothing on stderr. Returns what it prints."""
    def run(code, launcher=(), **variables):
        # A user has none of the settings with which the tests tune MPI.
        users = {name: value for name, value in os.environ.items() if launcher or not name.startswith("OMPI_MCA")}
        users.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
        done = subprocess.run([*launcher, sys.executable, "-B", "-c", textwrap.dedent(code)], env=users | variables,
                              capture_output=True, text=True, timeout=600)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout
    return run
