"""The two ways to a Run."""

import warnings

from ._arguments import FilePath, Value, command_line
from ._errors import InputError, RunWarning
from ._job import Job
from ._run import Run
from ._worker import call, finish, result, submit


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has ended a run after its step. `run` has all that was reached."""

    def __init__(self, run: Run) -> None:
        super().__init__(f"the run stopped after step {run.history['step'][-1]}")
        self.run = run


def _run_to_its_end(job: Job) -> bool:
    """Returns whether Ctrl-C came. A second one is not caught: the step then ends in the background."""
    running = submit(job.run)
    interrupted = False
    try:
        finish(running)
    except BaseException as error:
        job.interrupt()
        finish(running)
        if not isinstance(error, KeyboardInterrupt) or running.exception():
            raise
        interrupted = True
    if running.exception():
        job.close()  # a notebook keeps the traceback, and so would keep the memory
    result(running)
    return interrupted


def solve(*files: FilePath, verbose: bool = False, **options: Value) -> Run:
    """Do what `knotwork FILE... -option value...` does.

    files: options files or names of examples; later ones beat earlier ones
    options: they beat the files. A list has commas between its entries, a list of lists semicolons between its rows,
        and None stands for `none`.
    verbose: print the steps as they are taken

    Bad input raises InputError, another failure Error, and Ctrl-C Interrupted.
    """
    if not files and not options:
        raise InputError('solve needs an options file, an example or options, as in solve("lshape")')
    arguments = command_line(files, options)
    job = call(lambda: Job(arguments, verbose))
    try:
        interrupted = _run_to_its_end(job)
    finally:
        for text in job.transcript.warning_lines():
            warnings.warn(text, RunWarning, stacklevel=2)
    if interrupted:
        raise Interrupted(Run(job))
    return Run(job)


def load(path: FilePath) -> Run:
    """Open a solution.h5, without solving. To go on from it, call `solve(restart=path)`."""
    arguments = command_line([], {"restart": path})
    return Run(call(lambda: Job(arguments)))
