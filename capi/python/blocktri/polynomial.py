"""Roots of polynomials, and eigenvalues of matrix polynomials."""

from __future__ import annotations

import ctypes
from typing import TYPE_CHECKING

import numpy as np

from ._arrays import ComplexArray, Input, RealArray, scalar_for, square, stored, vector
from ._call import Call, Options

if TYPE_CHECKING:
    from typing_extensions import Unpack

_BASES = ("monomial", "chebyshev")


def roots_with_errors(
    coefficients: Input, basis: str = "monomial", **options: Unpack[Options]
) -> tuple[ComplexArray, RealArray]:
    """Return what `roots` does, and for each root an estimate of its error."""
    if basis not in _BASES:
        raise ValueError(f"basis is {basis!r}, but must be one of {_BASES}")
    c = vector("coefficients", coefficients)
    prefix, dtype = scalar_for(c)
    z, errors, count, call = np.empty(len(c), complex), np.empty(len(c)), ctypes.c_int64(), Call(options)
    arguments = (len(c) - 1, stored(c, dtype), _BASES.index(basis), call, z, errors, ctypes.byref(count))
    call.run(f"blocktri_{prefix}rootsx", *arguments, work=len(c) ** 2)
    return z[: count.value], errors[: count.value]


def roots(coefficients: Input, basis: str = "monomial", **options: Unpack[Options]) -> ComplexArray:
    """Return the roots of a polynomial.

    Parameters
    ----------
    coefficients : (degree + 1,) array_like
        The constant comes first, as in `numpy.polynomial`. `numpy.roots` takes the reverse order.
    basis : {"monomial", "chebyshev"}

    Returns
    -------
    (m,) ndarray
        Fewer than the degree if leading coefficients are zero.
    """
    return roots_with_errors(coefficients, basis, **options)[0]


def polyeig(*coefficients: Input, **options: Unpack[Options]) -> ComplexArray:
    """Return the finite eigenvalues of ``C0 + z * C1 + z**2 * C2 + ...``.

    Parameters
    ----------
    *coefficients : (p, p) array_like or sparse matrix
        The last may be singular.

    Returns
    -------
    (m,) ndarray
    """
    blocks = np.hstack([square("a coefficient", c) for c in coefficients])
    prefix, dtype = scalar_for(blocks)
    p, room = blocks.shape
    w, count, call = np.empty(room, complex), ctypes.c_int64(), Call(options)
    arguments = (len(coefficients) - 1, p, stored(blocks, dtype), p, call, w, ctypes.byref(count))
    call.run(f"blocktri_{prefix}polyeig", *arguments, work=room * room)
    return w[: count.value]
