"""The shared library, and the functions that are used of it and of PETSc."""

import ctypes
import os
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any

from ._errors import Error, InputError

FOLDER = Path(__file__).absolute().parent

# Its symbols stay local, or its HDF5 could stand in for that of h5py.
c = ctypes.CDLL(str(FOLDER / "libknotwork.so"), ctypes.RTLD_LOCAL)

PETSC_ERR_MEM, PETSC_ERR_USER_INPUT = 55, 95


def _raise_unless_zero(code: Any, *_: Any) -> Any:
    if code == PETSC_ERR_MEM:
        raise MemoryError("knotwork: out of memory")
    if code:
        message = c_char_p()
        c.PetscErrorMessage(code, None, ctypes.byref(message))
        kind = InputError if code == PETSC_ERR_USER_INPUT else Error
        raise kind(decode(message.value) or f"PETSc's error {code}")


def decode(text: bytes | None) -> str:
    return (text or b"").decode(errors="replace")


def encode(text: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise InputError(f"{text!r} holds a null character")
    return encoded


def version() -> str:
    return decode(c.KwVersion())


def _size_of_petsc_int() -> int:
    kind, found, size = c_int(), c_int(), c_size_t()
    _raise_unless_zero(c.PetscDataTypeFromString(b"INT", ctypes.byref(kind), ctypes.byref(found)))
    _raise_unless_zero(c.PetscDataTypeGetSize(kind, ctypes.byref(size)))
    return size.value


Int: Any = ctypes.c_int64 if _size_of_petsc_int() == 8 else ctypes.c_int32
Listener = ctypes.CFUNCTYPE(None, c_int, c_char_p, c_void_p)
_handle, _array, _result, _real = c_void_p, c_void_p, POINTER(c_void_p), POINTER(c_double)

for _name, _arguments in {
    "KwJobCreate": (c_int, POINTER(c_char_p), POINTER(c_char_p), Listener, c_void_p, _result),
    "KwJobDestroy": (_result,),
    "KwJobRun": (_handle, POINTER(c_int)),
    "KwJobGetSolver": (_handle, _result, _result),
    "KwJobGetTable": (_handle, c_char_p, POINTER(c_char_p)),
    "KwJobWrite": (_handle, c_char_p, c_char_p),
    "KwGeometryGetDimension": (_handle, POINTER(Int)),
    "KwSolverEvaluate": (_handle, Int, _array, _array, _array),
    "KwSolverSample": (_handle, Int, POINTER(Int), _array, _array, _array),
    "KwSolverComputeBound": (_handle, _real, POINTER(c_int), POINTER(c_char_p)),
    "KwSolverGetQuantityName": (_handle, Int, POINTER(c_char_p)),
    "KwSolverGetQuantity": (_handle, c_char_p, _real, _real, _real, POINTER(c_int)),
    "KwSolverGetQuantityDetails": (_handle, c_char_p, _real, POINTER(c_char_p)),
    "PetscFinalize": (),
}.items():
    getattr(c, _name).argtypes = _arguments
    getattr(c, _name).errcheck = _raise_unless_zero

c.KwJobInterrupt.argtypes, c.KwJobInterrupt.restype = (_handle,), None
c.KwStopReasonText.argtypes, c.KwStopReasonText.restype = (c_int,), c_char_p
c.KwVersion.restype = c_char_p

# The C library as the process has it, whose allocator may have been replaced.
libc = ctypes.CDLL(None)
libc.free.argtypes, libc.free.restype = (c_void_p,), None
libc.newlocale.argtypes, libc.newlocale.restype = (c_int, c_char_p, c_void_p), c_void_p
libc.uselocale.argtypes, libc.uselocale.restype = (c_void_p,), c_void_p


def ask(question: str) -> bool:
    """MPI_Finalized, PetscInitialized or the like."""
    answer = c_int()
    getattr(c, question)(ctypes.byref(answer))
    return bool(answer.value)
