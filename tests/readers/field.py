"""Reads fields with meshio, which must see what the first release promised.

usage: field.py KNOTWORK
"""
import importlib
import subprocess
import sys
import tempfile
from pathlib import Path

BYTES_IN_FIRST_RELEASE = {1: 272, 2: 800, 3: 2432}  # of a cell


def main(knotwork: str) -> None:
    meshio = importlib.import_module("meshio")  # it has no types for mypy
    for dim, cells, shape in (1, 4096, "line"), (2, 96, "quad"), (3, 24, "hexahedron"):
        with tempfile.TemporaryDirectory() as scratch:
            subprocess.run([knotwork, "-geometry_box", ",".join(["0,1"] * dim), "-problem_exact", "x^2 + x^3",
                            "-space_degree", "2", "-space_cells", str(cells), "-adapt_max_steps", "0", "-error_bound",
                            "none", "-output", "written", "-output_files", "field"], cwd=scratch, check=True)
            folder = Path(scratch, "written").rename(Path(scratch, "moved"))
            mesh = meshio.read(folder / "field.xdmf")
            assert (folder / "field.h5").stat().st_size < 0.36 * BYTES_IN_FIRST_RELEASE[dim] * cells ** dim
        x, data, parts = mesh.points[:, 0], mesh.point_data, mesh.cells_dict[shape]
        assert mesh.points.shape == data["gradient"].shape == ((2 * cells + 1) ** dim, 3)
        assert not mesh.points[:, dim:].any() and not data["gradient"][:, dim:].any()
        assert parts.shape == ((2 * cells) ** dim, 2 ** dim) and parts.max() == len(x) - 1
        assert abs(x[parts[:, 1]] - x[parts[:, 0]] - 0.5 / cells).max() < 1e-14
        assert abs(data["u"] + data["error"] - x ** 2 - x ** 3).max() < 1e-9
        assert abs(data["gradient"][:, 0] - 2 * x - 3 * x ** 2).max() < 1 / cells ** 2
        assert all(array.dtype == "float64" for array in (mesh.points, mesh.cell_data["indicator"][0], *data.values()))
        assert all(array.dtype == "int64" for array in (parts, mesh.cell_data["level"][0], mesh.cell_data["patch"][0]))


if __name__ == "__main__":
    main(sys.argv[1])
