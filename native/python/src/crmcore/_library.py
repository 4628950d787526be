"""The C library, with its statuses as exceptions and its handles as objects."""

from __future__ import annotations

import os
import sys
import warnings
import weakref
from ctypes import CDLL, byref, c_char_p, c_double, c_size_t, c_uint64, c_void_p, create_string_buffer, sizeof
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._structs import PlatformInfo

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


class FitWarning(UserWarning):
    """A reason to doubt a fit, such as chains that disagree."""


def warn(message: str) -> None:
    """Issues a FitWarning at the user's line, however deep in this package or in scikit-learn's wrappers."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ("crmcore", "sklearn"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FitWarning, stacklevel=level)


class SamplingError(RuntimeError):
    """A chain could not go on exactly, as when it outgrows its atom budget."""


_ERRORS: dict[int, type[Exception]] = {1: ValueError, 4: ValueError, 5: OSError, 7: SamplingError, 9: MemoryError}

# The parameters of each function: a handle, a pointer, a size or a double.
_TYPES = {"h": c_uint64, "p": c_void_p, "s": c_size_t, "d": c_double}
_SIGNATURES = {
    "free": "h", "platform": "p", "table_create": "psspp", "mixed_table_create": "hpppp", "corpus_create": "psppspp",
    "counts_create": "psppspp", "texts_create": "psphp", "fit": "phppp", "use": "hphppp",
    "perplexity": "hhp", "coherence": "hhps", "save": "hp", "serialize": "hpsp", "deserialize": "psp", "load": "pp",
    "start_features": "hppp", "start_topics": "hppp", "warm_up": "hpp", "step": "h", "replace_observations": "hh",
    "set": "hpd", "read": "hppsp", "read_text": "hppsp",
}


def _library_folders() -> list[Path]:
    """Where conda and pip put MKL and OpenBLAS, and where the wheels of SciPy and NumPy keep their own."""
    specs = (PathFinder.find_spec(package) for package in ("scipy", "numpy"))
    bundled = [Path(f"{Path(spec.origin).parent}.libs") for spec in specs if spec and spec.origin]
    return [Path(prefix) / "lib" for prefix in (sys.prefix, sys.base_prefix)] + bundled


@cache
def _library() -> CDLL:
    library = CDLL(str(Path(__file__).with_name("lib") / "libcrmcore.so"))
    for folder in _library_folders():
        # A folder that is refused only narrows the search.
        library.crmcore_add_library_folder(os.fsencode(folder))
    return library


@cache
def _function(name: str) -> Any:
    function = _library()[f"crmcore_{name}"]
    if name == "last_error":
        function.restype = c_char_p
    else:
        function.argtypes = [_TYPES[code] for code in _SIGNATURES[name]]
    return function


def call(name: str, *arguments: Any) -> None:
    """Calls crmcore_<name>, with the GIL released."""
    status = _function(name)(*arguments)
    if status != 0:
        raise _ERRORS.get(status, RuntimeError)(_function("last_error")().decode(errors="replace"))


def _free(handle: c_uint64, owner: int) -> None:
    if owner == os.getpid():
        call("free", handle)


class Handle:
    """Owns the handle that crmcore_<maker> returns. It can be passed wherever the library takes one."""

    def __init__(self, maker: str, *arguments: Any) -> None:
        self._as_parameter_ = c_uint64()
        call(maker, *arguments, byref(self._as_parameter_))
        self.owner = os.getpid()
        self.close = weakref.finalize(self, _free, self._as_parameter_, self.owner)
        self.close.atexit = False

    def __str__(self) -> str:
        """As a setting names it."""
        return str(self._as_parameter_.value)

    def __reduce__(self) -> Any:
        raise TypeError("A chain cannot be pickled or copied. A fitted estimator can.")

    def matrix(self, name: str) -> Floats:
        shape = (c_size_t * 2)()
        call("read", self, name.encode(), None, 0, shape)
        values = np.empty((shape[0], shape[1]))
        call("read", self, name.encode(), values.ctypes.data, values.size, shape)
        return values

    def vector(self, name: str) -> Floats:
        return self.matrix(name)[:, 0]

    def number(self, name: str) -> float:
        value = c_double()
        call("read", self, name.encode(), byref(value), 1, None)
        return value.value

    def texts(self, name: str) -> list[str]:
        return self._bytes("read_text", name.encode()).decode().split("\0")[:-1]

    def serialize(self) -> bytes:
        return self._bytes("serialize")

    def _bytes(self, function: str, *arguments: Any) -> bytes:
        size = c_size_t()
        call(function, self, *arguments, None, 0, byref(size))
        buffer = create_string_buffer(size.value)
        call(function, self, *arguments, buffer, size, byref(size))
        return buffer.raw


class Fit:
    """A fit that survives pickling and fork(), neither of which a handle does, by keeping its file's bytes."""

    def __init__(self, saved: bytes, handle: Handle | None = None) -> None:
        self._saved = saved
        self._handle = handle
        self._read: dict[str, Floats] = {}

    def __reduce__(self) -> Any:
        return Fit, (self._saved,)

    @property
    def handle(self) -> Handle:
        if self._handle is None or self._handle.owner != os.getpid():
            self._handle = Handle("deserialize", self._saved, len(self._saved))
        return self._handle

    def matrix(self, name: str) -> Floats:
        if name not in self._read:
            self._read[name] = self.handle.matrix(name)
        return self._read[name].copy()

    def vector(self, name: str) -> Floats:
        return self.matrix(name)[:, 0]


class Platform(NamedTuple):
    """What this process samples with. A seed repeats its draws, in any language, wherever these are the same."""

    version: str
    backend: str
    vector_bits: int


def platform() -> Platform:
    """The library's version, its linear algebra back end and its vector width."""
    info = PlatformInfo(sizeof(PlatformInfo))
    call("platform", byref(info))
    return Platform(info.version.decode(), info.backend.decode(), info.vector_bits)
