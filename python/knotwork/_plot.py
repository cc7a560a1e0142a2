"""Run.plot: the mesh, the solution and the convergence, with Matplotlib."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from . import _section
from ._errors import InputError
from ._job import Samples, Table

PANELS = ("mesh", "solution", "convergence")
CURVES = {"estimator": "estimator", "bound": "bound", "error_energy": "error in the energy norm",
          "goal_radius": "radius of the goal's interval"}
MOST_POINTS = 200_000  # unless the cells' corners alone are more
MOST_ELONGATION = 8  # a longer domain is stretched across, to show its mesh


def _samples_per_direction(cells: int, dim: int) -> int:
    return int(np.clip((MOST_POINTS / cells) ** (1 / dim), 2, {1: 16, 2: 9, 3: 5}[dim]))


class _Line:
    """A solution in 1D."""

    def __init__(self, samples: Samples) -> None:
        order = np.argsort(samples.points.mean(axis=(1, 2)))
        self.x, self.u = samples.points[order, :, 0], samples.values[order]
        backwards = self.x[:, 0] > self.x[:, -1]
        self.x[backwards], self.u[backwards] = self.x[backwards, ::-1], self.u[backwards, ::-1]

    def mesh(self, ax: Any) -> None:
        ends = self.x[:, [0, -1]]
        ax.semilogy(ends.ravel(), np.diff(ends).repeat(2), color="black", linewidth=0.8)
        ax.set(title="Mesh", xlabel="x", ylabel="length of the cell")

    def solution(self, ax: Any) -> None:
        ax.plot(self.x.ravel(), self.u.ravel())
        ax.set(title="Solution", xlabel="x", ylabel="u")


class _Plane:
    """A solution in 2D, or a cut through one in 3D."""

    def __init__(self, samples: Samples, cut: Mapping[str, float]) -> None:
        if samples.points.shape[-1] == 2:
            self.section, self.names, self.where = _section.flat(samples), "xy", ""
            return
        name, height = next(iter(cut.items())) if cut else ("z", _section.focus(samples)[2])
        self.section = _section.cut(samples, "xyz".index(name), height)
        self.names, self.where = "xyz".replace(name, ""), f" at {name} = {height:.4g}"
        if not len(self.section.triangles):
            raise InputError(f"the plane {name} = {height} misses the domain")

    def _frame(self, ax: Any, title: str) -> None:
        corners = self.section.triangles[..., :2].reshape(-1, 2)
        lower, upper = corners.min(axis=0), corners.max(axis=0)
        size = upper - lower
        lower, upper = lower - 0.02 * size, upper + 0.02 * size
        ax.set(title=title + self.where, xlabel=self.names[0], ylabel=self.names[1], xlim=(lower[0], upper[0]),
               ylim=(lower[1], upper[1]), aspect="equal" if size.max() <= MOST_ELONGATION * size.min() else "auto")

    def mesh(self, ax: Any) -> None:
        ax.add_collection(LineCollection(self.section.lines, colors="black", linewidths=0.3, snap=False), autolim=False)
        self._frame(ax, "Mesh")

    def solution(self, ax: Any) -> None:
        x, y, u = _section.graded(self.section.triangles).reshape(-1, 3).T
        triangles = Triangulation(x, y, np.arange(len(u)).reshape(-1, 3))
        colours = ax.tripcolor(triangles, u, shading="gouraud", rasterized=True)
        ax.figure.colorbar(colours, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label="u")
        self._frame(ax, "Solution")


def _convergence(ax: Any, history: Table) -> None:
    for column, label in CURVES.items():
        known = np.isfinite(history[column]) & (history[column] > 0)
        if known.any():
            style = {"markersize": 8, "fillstyle": "none"} if column == "bound" else {"markersize": 3, "linestyle": "-"}
            ax.loglog(history["dofs"][known], history[column][known], "o", label=label, **style)
    ax.set(title="Convergence", xlabel="dofs")
    ax.grid(True, alpha=0.3)
    if ax.lines:
        ax.legend()


def _new_axes(count: int) -> Any:
    from matplotlib import pyplot  # it would choose a backend, which axes of the caller's do not need
    return pyplot.subplots(1, count, figsize=(4.6 * count, 4), layout="constrained")[1]


def plot(history: Table, dim: int, sample: Callable[[int], Samples], panels: Sequence[str], ax: Any,
         cut: Mapping[str, float]) -> Figure:
    panels = panels or PANELS
    for panel in panels:
        if panel not in PANELS:
            raise InputError(f"{panel!r} is not one of {', '.join(PANELS)}")
    if cut and (dim < 3 or len(cut) > 1 or not set(cut) <= set("xyz")):
        raise InputError(f"plot cannot take {', '.join(cut)}; in 3D, one of x, y and z chooses the plane")
    if ax is not None and np.size(ax) != len(panels):
        raise InputError(f"ax needs one entry for each of {', '.join(panels)}")

    painters: dict[str, Callable[[Any], None]] = {"convergence": lambda axes: _convergence(axes, history)}
    if set(panels) != set(painters):
        samples = sample(_samples_per_direction(history["cells"][-1], dim))
        domain: _Line | _Plane = _Line(samples) if dim == 1 else _Plane(samples, cut)
        painters.update(mesh=domain.mesh, solution=domain.solution)
    all_axes = np.ravel(_new_axes(len(panels)) if ax is None else ax)
    for panel, axes in zip(panels, all_axes):
        painters[panel](axes)
    figure: Figure = all_axes[0].figure
    return figure
