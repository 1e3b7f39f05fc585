"""Loads libblocktri, and owns what it allocates."""

import ctypes
import os
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NoReturn

import numpy as np

from . import _abi


def _load() -> ctypes.CDLL:
    bundled = next(Path(__file__).parent.glob("libblocktri.*"), None)
    loaded = ctypes.CDLL(str(bundled or os.environ.get("BLOCKTRI_LIBRARY", "libblocktri.so.1")))
    for name, (result, *arguments) in _abi.FUNCTIONS.items():
        function = getattr(loaded, name)
        function.restype = result
        function.argtypes = arguments
    return loaded


library = _load()

# LinAlgError is also a ValueError, and is what NumPy raises for a NaN.
_EXCEPTIONS: dict[int, type[Exception]] = {
    _abi.BLOCKTRI_BAD_ARGUMENT: ValueError,
    _abi.BLOCKTRI_TOO_LARGE: ValueError,
    _abi.BLOCKTRI_NOT_AVAILABLE: ValueError,
    _abi.BLOCKTRI_NO_MEMORY: MemoryError,
    _abi.BLOCKTRI_INTERNAL_ERROR: RuntimeError,
}


def exception_for(status: int) -> Exception:
    """With the message of this thread's last failure."""
    message = library.blocktri_error_message().decode(errors="replace")
    return _EXCEPTIONS.get(status, np.linalg.LinAlgError)(message)


def version() -> str:
    """Return the version of the library that is loaded."""
    return str(library.blocktri_version().decode())


def simd_target() -> str:
    """Return the instruction set that the kernels use, such as "AVX2"."""
    return str(library.blocktri_simd_target().decode())


def fields_of(report: ctypes.Structure) -> SimpleNamespace:
    values = {field[0]: getattr(report, field[0]) for field in report._fields_[1:]}
    return SimpleNamespace(**{k: tuple(v) if isinstance(v, ctypes.Array) else v for k, v in values.items()})


class Handle:
    """A form or a model. Each call holds a reference, so none is freed while in use."""

    def __init__(self, free: Callable[[ctypes.c_void_p], None]) -> None:
        self._as_parameter_ = ctypes.c_void_p()
        self._free = free

    def __del__(self) -> None:
        self._free(self._as_parameter_)

    def __deepcopy__(self, memo: Any) -> "Handle":
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError("a form or a model cannot be pickled: make it in the worker, or before the fork")


class Out:
    """Passes a handle that the library is to fill."""

    def __init__(self, handle: Handle) -> None:
        self.handle = handle
        self._as_parameter_ = ctypes.byref(handle._as_parameter_)
