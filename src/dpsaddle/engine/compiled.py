"""How loops are compiled and cached.

Numba's cache does not notice an edit to a function in another file, so the cache folder is named
after a hash of the packages that hold kernels.
"""

import glob
import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock

from dpsaddle.engine.inlining import InlinedFunction
from dpsaddle.errors import InputError
from dpsaddle.support.files import PACKAGE, cache_root

Function = TypeVar("Function", bound=Callable[..., Any])

# Without the runtime (`_nrt`) arrays are not reference-counted, which would cost more than a
# step's arithmetic. The price is that compiled loops cannot allocate.
OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
KERNEL_PACKAGES = ("engine", "problems", "methods")


@cache
def cache_folder() -> Path:
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__}".encode())
    for package in KERNEL_PACKAGES:
        for source in sorted((PACKAGE / package).glob("*.py")):
            digest.update(source.read_bytes())
    folder = cache_root() / digest.hexdigest()[:16]
    folder.mkdir(exist_ok=True)
    return folder


@contextmanager
def own_cache() -> Iterator[None]:
    """Point Numba at our cache, and leave the rest of the user's program alone."""
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        yield
    finally:
        numba.config.CACHE_DIR = previous


def compile_safely(name: str, compile_function: Callable[[], Any]) -> Any:
    """Compile the function with this name, or load it from the cache, unless the cache is damaged.

    A second job waits meanwhile, and then reads the first one's result.
    """
    with FileLock(cache_folder() / f"{name}.lock", is_singleton=True):
        try:
            return compile_function()
        except (EOFError, pickle.UnpicklingError):  # as after a full disk or a power cut
            for file in cache_folder().glob(f"*/*{glob.escape(name)}-*.nb[ic]"):
                file.unlink()
            return compile_function()


def require_compiler() -> None:
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but dpsaddle's loops run only compiled: unset it"
        )


def jit(function: Function, **options: Any) -> Function:
    """Compile a loop on first use, with any further options of Numba. It must not allocate arrays.

    Only our own loops are cached on disk, since a user's may read constants from any other file.
    """
    if numba.config.DISABLE_JIT:
        return cast(Function, lambda *_: require_compiler())
    # Unless it is told not to, Numba inlines all that an inlined function calls.
    options = {"forceinline": False, "no_cfunc_wrapper": True, **OPTIONS, **options}
    is_ours = function.__module__.startswith("dpsaddle.")
    with own_cache():
        dispatcher = numba.njit(cache=is_ours, **options)(function)
    compile_signature = dispatcher.compile

    @wraps(compile_signature)
    def compile_locked(signature: Any) -> Any:
        return compile_safely(function.__name__, lambda: compile_signature(signature))

    dispatcher.compile = compile_locked
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """Compile a small helper into its callers, as its call would cost more than its body."""
    return cast(Function, InlinedFunction(function, jit(function), OPTIONS))
