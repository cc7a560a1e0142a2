"""For `pip install`: a wheel of the package with its library and the examples, as PEP 517 asks for it.

The library links this machine's PETSc, MPI and HDF5, so the wheel is not for other machines.
"""

import base64
import hashlib
import os
import re
import subprocess
import sysconfig
import tempfile
import zipfile
from pathlib import Path


class UnsupportedOperation(Exception):
    """The repository is the source distribution."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("Knotwork has no source distribution but its repository")


def _package_files() -> dict[str, bytes]:
    """By their paths in the wheel. Links are followed."""
    with tempfile.TemporaryDirectory() as folder:
        build, prefix = Path(folder, "build"), Path(folder, "prefix")
        for arguments in (["-S", ".", "-B", build, "-DBUILD_TESTING=OFF", "-DKNOTWORK_PYTHON_DIR=site"],
                          ["--build", build, "--parallel", os.cpu_count() or 1],
                          ["--install", build, "--prefix", prefix, "--strip"]):
            subprocess.run(["cmake", *map(str, arguments)], check=True)
        site = prefix / "site"
        paths = [Path(parent, name) for parent, _, names in os.walk(site, followlinks=True) for name in names]
        return {path.relative_to(site).as_posix(): path.read_bytes() for path in sorted(paths)}


def _record(path: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{path},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    project = Path("CMakeLists.txt").read_text(encoding="utf-8")
    version, summary = re.findall(r'project\(Knotwork VERSION (\S+) .*DESCRIPTION "(.*)"', project)[0]
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    info = f"knotwork-{version}.dist-info"
    files = _package_files()
    files[f"{info}/METADATA"] = (f"Metadata-Version: 2.1\nName: knotwork\nVersion: {version}\nSummary: {summary}\n"
                                 "Requires-Python: >=3.10\nRequires-Dist: numpy\n").encode()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: knotwork\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{info}/RECORD"] = ("".join(map(_record, files, files.values())) + f"{info}/RECORD,,\n").encode()
    name = f"knotwork-{version}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w", zipfile.ZIP_DEFLATED) as wheel:
        for path, content in files.items():
            wheel.writestr(path, content)
    return name
