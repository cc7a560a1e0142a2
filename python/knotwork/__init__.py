"""Knotwork, an adaptive isogeometric solver for -div(a grad u) + c u = f.

    run = knotwork.solve("lshape", space_degree=4, adapt_rtol=1e-8, quantity="energy")
    run.history["dofs"], run.quantities["energy"], run([[-0.5, 0.5]]), run.plot()
"""

from ._errors import Error, InputError, RunWarning
from ._job import Bound, Quantity, Samples
from ._library import version as _version
from ._run import Run
from ._solve import Interrupted, load, solve

__all__ = ["Bound", "Error", "InputError", "Interrupted", "Quantity", "Run", "RunWarning", "Samples", "load", "solve"]
__version__ = _version()

for _name in __all__:  # so that tracebacks and help() give the names that users know
    globals()[_name].__module__ = __name__
