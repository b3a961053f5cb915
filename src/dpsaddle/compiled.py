"""How loops are compiled and cached.

Numba's cache does not notice an edit to a function in another file, so the cache folder is named
after a hash of every file that holds compiled code.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from numba.core import cgutils, types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from dpsaddle.files import PACKAGE, cache_root

Function = TypeVar("Function", bound=Callable[..., Any])

# Without the runtime (`_nrt`) arrays are not reference-counted, which would cost more than a
# step's arithmetic. The price is that compiled loops cannot allocate.
OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}


@cache
def cache_folder() -> Path:
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__}".encode())
    for source in sorted(PACKAGE.rglob("*.py")):
        text = source.read_bytes()
        if b"dpsaddle.compiled" in text:  # true of this file too
            digest.update(text)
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


def compile_lock(name: str) -> FileLock:
    """Held while compiling: a second job waits, then reads the first one's result."""
    return FileLock(cache_folder() / f"{name}.lock", is_singleton=True)


def jit(function: Function, **options: Any) -> Function:
    """Compile a loop on first use and cache it on disk. It must not allocate arrays."""
    with own_cache():
        dispatcher = numba.njit(cache=True, **OPTIONS, **options)(function)
    if numba.config.DISABLE_JIT:
        return function
    compile_signature = dispatcher.compile

    @wraps(compile_signature)
    def compile_locked(signature: Any) -> Any:
        with compile_lock(function.__name__):
            return compile_signature(signature)

    dispatcher.compile = compile_locked
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """`jit` for a small helper, whose call would cost more than its body."""
    return jit(function, forceinline=True)


@intrinsic
def flat(context: Any, array: Any) -> Any:
    """A contiguous array seen as one axis; `ravel` would call into C on every step."""
    if array.layout != "C":
        return None
    result = array.copy(ndim=1)

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source = target.make_array(array)(target, builder, arguments[0])
        view = target.make_array(result)(target, builder)
        item = target.get_constant(types.intp, array.dtype.bitwidth // 8)
        shape, strides = (cgutils.pack_array(builder, [x]) for x in (source.nitems, item))
        populate_array(view, source.data, shape, strides, item, meminfo=None)
        return view._getvalue()

    return result(array), generate


@intrinsic
def array_at(context: Any, pointer: Any, shape: Any) -> Any:
    """`numba.carray`, which needs the runtime that our loops do without."""
    result = types.Array(pointer.dtype, len(shape), "C")

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view, sizes = target.make_array(result)(target, builder), arguments[1]
        item = target.get_constant(types.intp, pointer.dtype.bitwidth // 8)
        strides = [item]
        for size in cgutils.unpack_tuple(builder, sizes)[:0:-1]:
            strides.insert(0, builder.mul(strides[0], size))
        populate_array(view, arguments[0], sizes, strides, item, meminfo=None)
        return view._getvalue()

    return result(pointer, shape), generate


@intrinsic
def distinct_arrays(context: Any) -> Any:
    """Promise that no array which the calling function writes overlaps another argument.

    LLVM otherwise checks at run time, and falls back to scalar code for interleaved views.
    """

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        for argument in builder.function.args:
            if argument.type.is_pointer:
                argument.add_attribute("noalias")
        return target.get_dummy_value()

    return types.none(), generate


@intrinsic
def prefer_wide_vectors(context: Any) -> Any:
    """Let the calling function use 512-bit vectors where they exist; LLVM's default is 256."""

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if "+avx512dq" in target.codegen().magic_tuple()[2]:
            # That tuning works around a stall in 64-bit multiplication on recent Xeons, which
            # virtual machines often report as older models. It adds no instruction set.
            for attribute in ('"prefer-vector-width"="512"', '"tune-cpu"="sapphirerapids"'):
                set.add(builder.function.attributes, attribute)  # llvmlite's `add` refuses them
        return target.get_dummy_value()

    return types.none(), generate
