"""Kernels: plain loops that numba compiles at their first call, where it is installed."""

import functools
from collections.abc import Callable
from typing import Any

WARM_UPS: list[Callable[[], object]] = []


class Kernel:
    """A function that is compiled when first needed, so that importing it costs nothing."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        functools.update_wrapper(self, function)
        self._function, self._options = function, options

    @functools.cached_property
    def _fastest(self) -> Any:
        try:
            import numba
        except ImportError:
            return self._function
        try:
            return numba.njit(self._function, cache=True, **self._options)
        except RuntimeError:  # there is no folder in which numba may write its cache
            return numba.njit(self._function, **self._options)

    @property
    def _numba_type_(self) -> Any:
        # numba asks for this when one kernel calls another.
        return self._fastest._numba_type_

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._fastest(*arguments, **named)


def compiled(function: Callable[..., Any]) -> Kernel:
    """Decorate a plain loop over numbers and arrays. It may call other kernels.

    numba renews its cache when a kernel's own file changes. After editing a kernel that is
    called from another file, delete the `__pycache__` folder beside them.
    """
    return Kernel(function)


def compiled_in_place(function: Callable[..., Any]) -> Kernel:
    """Like `compiled`, for a kernel that creates no array and takes no random generator.

    numba then need not count references to arrays, which makes small helpers much faster.
    """
    return Kernel(function, _nrt=False, forceinline=True)


def warms_up(function: Callable[[], object]) -> Callable[[], object]:
    """Decorate a function that runs a tiny simulation, to give it a place in `warm_up`."""
    WARM_UPS.append(function)
    return function
