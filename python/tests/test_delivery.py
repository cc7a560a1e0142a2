"""The manual's page, and what is installed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import knotwork

PAGE = Path(__file__).parents[2] / "docs/python.md"


def test_the_manuals_snippets_run(script):
    pytest.importorskip("matplotlib")
    snippets = re.findall(r"^```python\n(.*?)^```", PAGE.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    assert len(snippets) >= 3
    script("\n".join(snippets))
    assert Path("convergence.png").exists()


def install(build, prefix, **variables):
    subprocess.run([os.environ.get("KNOTWORK_CMAKE", "cmake"), "--install", build, "--prefix", prefix], check=True,
                   env=os.environ | variables, stdout=subprocess.DEVNULL)


def test_an_installed_package_uses_its_own_files_wherever_it_is_moved(script, build, tmp_path):
    install(build, "first")
    prefix = Path("first").rename(tmp_path / "moved")
    package = next(prefix.rglob("py.typed")).parent
    for link in ("libknotwork.so", "examples"):
        assert (package / link).resolve(strict=True).is_relative_to(prefix)
    assert script("import knotwork; print(knotwork.__file__, knotwork.solve('lshape', adapt_max_steps=0).dim)",
                  PYTHONPATH=str(package.parent)) == f"{package}/__init__.py 2\n"

    def options(text):
        return re.findall(r"^(?:  |\\fB\\&\\)(-[a-z_]+)", text, re.MULTILINE)

    program = prefix / "bin/knotwork"
    page = next(prefix.rglob("knotwork.1")).read_text()
    assert options(page) == options(subprocess.check_output([program, "-help"], text=True)) != []
    assert knotwork.__version__ in page


@pytest.mark.skipif(sys.prefix != sys.base_prefix, reason="a virtual environment has no folder of the user's")
def test_the_users_own_prefix_needs_no_path(script, build, tmp_path):
    user = dict(PYTHONUSERBASE=str(tmp_path / "local"), PYTHONPATH="")
    if subprocess.run([sys.executable, "-c", "import numpy"], env=os.environ | user).returncode:
        pytest.skip("NumPy is in the user's real folder")
    install(build, tmp_path / "local", **user, PATH=f"{Path(sys.executable).parent}:{os.environ['PATH']}")
    assert script("import knotwork; print(knotwork.__file__)", **user).startswith(str(tmp_path / "local"))
