"""A KwJob and its solver. Only the worker may call these methods, except `interrupt` and `close`."""

import csv
import io
import math
import weakref
from collections.abc import Sequence
from ctypes import byref, c_char_p, c_double, c_int, c_void_p
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _worker
from ._arguments import FilePath
from ._library import FOLDER, Int, Listener, c, decode, encode, libc

Array = NDArray[np.float64]
Table = dict[str, NDArray[Any]]

COUNTS = {"step", "dofs", "cells", "levels", "marked", "iterations"}


class Quantity(NamedTuple):
    """A value and its interval, which is an estimate unless it is `guaranteed`. What does not exist is NaN."""

    value: float
    lower: float
    upper: float
    guaranteed: bool
    place: tuple[float, ...] | None  # of a maximum or a minimum
    remark: str  # such as why it is not guaranteed


class Bound(NamedTuple):
    """An upper bound of the error in the energy norm, or NaN. Unless it is `guaranteed`, `remark` says why."""

    value: float
    guaranteed: bool
    remark: str


class Samples(NamedTuple):
    """The solution on a grid of n points a direction in each cell. The shapes are those in 2D."""

    points: Array  # (cells, n, n, 2)
    values: Array  # (cells, n, n)
    lines: NDArray[np.bool_]  # (cells, 2, 2): whether the first and the last side along each axis belong to the mesh


class Transcript:
    """What the program would have printed."""

    def __init__(self, verbose: bool) -> None:
        self.verbose = verbose
        self.output = bytearray()
        self.warnings = bytearray()

    def hear(self, is_warning: int, text: bytes, _: object) -> None:
        (self.warnings if is_warning else self.output).extend(text)
        if self.verbose and not is_warning:
            print(decode(text), end="", flush=text.endswith(b"\n"))

    def warning_lines(self) -> list[str]:
        lines = decode(bytes(self.warnings)).splitlines()
        return [line.removeprefix("warning: ").removeprefix("knotwork: ") for line in lines]


def _column(name: str, entries: Sequence[str]) -> NDArray[Any]:
    if name == "name":
        return np.array(entries)
    values = np.array([float(entry or "nan") for entry in entries])
    return values.astype(np.int64) if name in COUNTS and np.isfinite(values).all() else values


def _texts(words: Sequence[FilePath]) -> Any:
    return (c_char_p * (len(words) + 1))(*map(encode, words), None)


def _destroy(handle: c_void_p) -> None:
    _worker.post(partial(c.KwJobDestroy, byref(handle)))


class Job:
    def __init__(self, arguments: Sequence[str], verbose: bool = False) -> None:
        self.transcript = Transcript(verbose)
        self.reason: str | None = None
        self._listener = Listener(self.transcript.hear)
        handle = self._handle = c_void_p()
        self._solver = c_void_p()
        self.dim = 0
        c.KwJobCreate(len(arguments), _texts(arguments), _texts([FOLDER / "examples"]), self._listener, None,
                      byref(handle))
        self.close = weakref.finalize(self, _destroy, handle)
        self.close.atexit = False

    def interrupt(self) -> None:
        c.KwJobInterrupt(self._handle)

    def run(self) -> None:
        reason = c_int()
        c.KwJobRun(self._handle, byref(reason))
        self.reason = decode(c.KwStopReasonText(reason))

    def prepare(self) -> None:
        """Before any of the methods below."""
        geometry, dim = c_void_p(), Int()
        c.KwJobGetSolver(self._handle, byref(geometry), byref(self._solver))
        c.KwGeometryGetDimension(geometry, byref(dim))
        self.dim = dim.value

    def table(self, name: str) -> Table:
        text = c_char_p()
        c.KwJobGetTable(self._handle, encode(name), byref(text))
        try:
            rows = list(csv.reader(io.StringIO(decode(text.value), newline="")))
        finally:
            libc.free(text)
        return {heading: _column(heading, entries) for heading, *entries in zip(*rows)}

    def write(self, name: str, path: FilePath) -> None:
        c.KwJobWrite(self._handle, encode(name), encode(path))

    def evaluate(self, points: Array, gradient: bool) -> Array:
        """`points` is contiguous, with a row for each."""
        results = np.empty(points.shape if gradient else len(points))
        address = results.ctypes.data
        c.KwSolverEvaluate(self._solver, len(points), points.ctypes.data,
                           *((None, address) if gradient else (address, None)))
        return results

    def sample(self, n: int) -> Samples:
        count = Int()
        c.KwSolverSample(self._solver, n, byref(count), None, None, None)
        cells = count.value
        grid = (cells, *[n] * self.dim)
        points, values, lines = np.empty((*grid, self.dim)), np.empty(grid), np.empty((cells, self.dim, 2), np.bool_)
        c.KwSolverSample(self._solver, n, byref(count), points.ctypes.data, values.ctypes.data, lines.ctypes.data)
        return Samples(points, values, lines[:, ::-1])  # the last axis of a grid is the first direction

    def bound(self) -> Bound:
        bound, guaranteed, caveat = c_double(), c_int(), c_char_p()
        c.KwSolverComputeBound(self._solver, byref(bound), byref(guaranteed), byref(caveat))
        return Bound(bound.value, bool(guaranteed.value), "" if guaranteed.value else decode(caveat.value))

    def quantity_names(self) -> list[str]:
        names: list[str] = []
        while True:
            name = c_char_p()
            c.KwSolverGetQuantityName(self._solver, len(names), byref(name))
            if name.value is None:
                return names
            names.append(decode(name.value))

    def quantity(self, name: str) -> Quantity:
        value, lower, upper, guaranteed, remark = c_double(), c_double(), c_double(), c_int(), c_char_p()
        place = (c_double * 3)()
        c.KwSolverGetQuantity(self._solver, encode(name), byref(value), byref(lower), byref(upper), byref(guaranteed))
        c.KwSolverGetQuantityDetails(self._solver, encode(name), place, byref(remark))
        return Quantity(value.value, lower.value, upper.value, bool(guaranteed.value),
                        None if math.isnan(place[0]) else tuple(place[:self.dim]), decode(remark.value))
