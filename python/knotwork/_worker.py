"""The one thread that works in the library.

PETSc must not be entered twice at once, and MPI wants to be called by the thread that started it. Meanwhile the
caller only waits, and so is free to take a Ctrl-C.
"""

import atexit
import os
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from ._errors import Error
from ._library import ask, c, libc

T = TypeVar("T")

STACK_BYTES = 16 << 20  # some systems give a thread far less than a program


class _Worker:
    def __init__(self) -> None:
        self.tasks: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        self.busy = threading.Lock()
        self.starting = threading.Lock()
        self.thread: threading.Thread | None = None
        self.owns_petsc = False

    def start(self) -> None:
        with self.starting:
            if self.thread:
                return
            usual = threading.stack_size(STACK_BYTES)
            try:
                self.thread = threading.Thread(target=self.serve, name="knotwork", daemon=True)
                self.thread.start()
            finally:
                threading.stack_size(usual)

    def serve(self) -> None:
        libc.uselocale(libc.newlocale(0, b"C", None))  # a GUI toolkit may have set a decimal comma
        while True:
            self.perform(*self.tasks.get())

    def perform(self, task: Callable[[], T], future: Future[T]) -> None:
        with self.busy:
            had_petsc = ask("PetscInitialized")
            try:
                if ask("MPI_Finalized") or ask("PetscFinalized"):
                    raise Error("MPI or PETSc has been finalized, and cannot start again")
                future.set_result(task())
            except BaseException as error:
                future.set_exception(error)
            self.owns_petsc |= ask("PetscInitialized") and not had_petsc

    def finalize(self) -> None:
        if self.owns_petsc:
            c.PetscFinalize()


_worker = _Worker()


def post(task: Callable[[], T]) -> Future[T]:
    """Queue a task. This takes no lock of the worker's, so a finalizer may call it."""
    future: Future[T] = Future()
    _worker.tasks.put((task, future))
    return future


def submit(task: Callable[[], T]) -> Future[T]:
    _worker.start()
    return post(task)


def finish(future: Future[T]) -> None:
    """Wait in short spells, since a signal that another thread receives would not end a long one."""
    while not wait([future], timeout=0.1).done:
        pass


def result(future: Future[T]) -> T:
    error = future.exception()
    if isinstance(error, Error):
        raise error.with_traceback(None)  # the way through this thread tells a user nothing
    return future.result()


def call(task: Callable[[], T]) -> T:
    future = submit(task)
    finish(future)
    return result(future)


@atexit.register
def _shut_down() -> None:
    if _worker.thread:
        finish(post(_worker.finalize))


def _replace_in_child() -> None:
    """A fork has no copy of the thread. It may use PETSc, but finalizing is left to the parent."""
    global _worker
    _worker = _Worker()


os.register_at_fork(before=lambda: _worker.busy.acquire(), after_in_parent=lambda: _worker.busy.release(),
                    after_in_child=_replace_in_child)
