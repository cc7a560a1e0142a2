"""The results of a run."""

import html
import operator
import tempfile
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import FilePath
from ._errors import InputError
from ._job import Array, Bound, Job, Quantity, Samples, Table
from ._worker import call

if TYPE_CHECKING:
    from matplotlib.figure import Figure

POINTS_AT_ONCE = 10_000  # Ctrl-C is heeded in between


class _Quantities(dict[str, Quantity]):
    def __missing__(self, name: str) -> NoReturn:
        raise KeyError(f"the run was not asked for {name}; run.quantity({name!r}) computes it")


class Run:
    """A solution with its history, as `solve` and `load` give it.

    history, probes, probe_line: NumPy arrays by the columns of history.csv, probes.csv and probe-line.csv
    reason: why the run stopped; None if it was loaded
    warnings: those of the run
    log: what the program would have printed
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        call(job.prepare)
        self.dim: int = job.dim
        self.history: Table = call(partial(job.table, "history.csv"))
        self.probes: Table = call(partial(job.table, "probes.csv"))
        self.probe_line: Table = call(partial(job.table, "probe-line.csv"))
        self.reason: str | None = job.reason
        self.warnings: list[str] = job.transcript.warning_lines()
        self.log: str = job.transcript.output.decode(errors="replace")

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """Those of the options `quantity` and `adapt_goal`."""
        return _Quantities((name, self.quantity(name)) for name in call(self._job.quantity_names))

    def quantity(self, name: str) -> Quantity:
        """Any quantity, such as "flux_2", also one that the run was not asked for."""
        return call(partial(self._job.quantity, name))

    @cached_property
    def bound(self) -> Bound:
        """The last step's bound of the error. It is computed now, unless the run has done so."""
        return call(self._job.bound)

    def __call__(self, points: ArrayLike) -> Array:
        """The values at points, whose coordinates run along the last axis. In 1D, that axis may be left out."""
        return self._evaluate(points, gradient=False)

    def gradient(self, points: ArrayLike) -> Array:
        """The gradients at such points, along the last axis. They are NaN where the geometry is singular."""
        return self._evaluate(points, gradient=True)

    def _evaluate(self, points: ArrayLike, gradient: bool) -> Array:
        given = np.asarray(points, dtype=np.float64)
        if self.dim == 1 and (given.ndim < 2 or given.shape[-1] != 1):
            given = given[..., np.newaxis]
        if given.shape[-1:] != (self.dim,):
            raise InputError(f"points need {self.dim} coordinates along their last axis, not the shape {given.shape}")
        rows = np.ascontiguousarray(given.reshape(-1, self.dim))
        results = np.empty(rows.shape if gradient else len(rows))
        for start in range(0, len(rows), POINTS_AT_ONCE):
            part = slice(start, start + POINTS_AT_ONCE)
            results[part] = call(partial(self._job.evaluate, rows[part], gradient))
        shaped: Array = results.reshape(given.shape if gradient else given.shape[:-1])[()]
        return shaped

    def sample(self, n: int = 3) -> Samples:
        """The solution on a grid of n points a direction in each cell, for pictures of your own."""
        if operator.index(n) not in range(-2**31, 2**31):
            raise InputError(f"{n} is no number of samples")
        return call(partial(self._job.sample, n))

    def save(self, path: FilePath) -> None:
        """Write a file for `load`, or for the option `restart`."""
        call(partial(self._job.write, "solution.h5", path))

    def report(self, path: FilePath) -> None:
        """Write the page that the option `output` calls report.html."""
        call(partial(self._write_report, path))

    def _write_report(self, path: FilePath) -> None:
        if self._job.reason is None:  # a saved step is estimated again, and no further one is taken
            self._job.interrupt()
            self._job.run()
        self._job.write("report.html", path)

    def plot(self, *panels: str, ax: Any = None, **cut: float) -> "Figure":
        """Draw the "mesh", the "solution" and the "convergence", or those that are named. It needs Matplotlib.

        ax: Matplotlib's axes, one for each panel; else they are made in a new figure
        cut: in 3D, the plane to show, such as x=0.5; else one across z through the finest cells
        """
        try:
            import matplotlib  # noqa: F401
        except ImportError as error:
            raise ImportError("run.plot() needs Matplotlib, which Debian calls python3-matplotlib") from error
        from ._plot import plot
        return plot(self.history, self.dim, self.sample, panels, ax, cut)

    def __repr__(self) -> str:
        stopped = f"; stopped: {self.reason}" if self.reason else ""
        return f"<knotwork.Run at step {self.history['step'][-1]}, with {self.history['dofs'][-1]} dofs{stopped}>"

    def _repr_html_(self) -> str:
        """In a frame of its own, the report and the notebook cannot touch each other's styles or scripts."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "report.html")
            path.touch()  # only the first rank writes
            self.report(path)
            page = html.escape(path.read_text(encoding="utf-8", errors="replace"))
        return (f'<iframe title="Knotwork\'s report" sandbox="allow-scripts" srcdoc="{page}" '
                'style="width: 100%; height: 48em; border: 0"></iframe>')

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Run cannot be pickled or copied; pass on its history or quantities, or save and load it")
