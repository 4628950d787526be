"""The structs of crmcore.h."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Iterable
from ctypes import (
    CFUNCTYPE, POINTER, Structure, c_char, c_char_p, c_double, c_int, c_int32, c_int64, c_size_t, c_uint64, c_void_p,
    sizeof,
)
from typing import Any

import numpy as np

_DEFAULTS: dict[Any, Any] = {c_double: math.nan, c_int32: -2**31, c_uint64: 2**64 - 1}


def _typed(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


def _is_number(value: Any) -> bool:
    return isinstance(value, (numbers.Real, np.bool_)) and not math.isnan(value)


def _converted(name: str, kind: Any, value: Any) -> Any:
    """ctypes would wrap a large integer around, and the library would take NaN for a default."""
    if kind is c_char_p:
        if not isinstance(value, (str, os.PathLike)):
            raise TypeError(f"{name} must be a string, but is {value!r}.")
        return to_c_string(value)
    if not _is_number(value):
        raise ValueError(f"{name} must be a number, but is {value!r}.")
    if kind is c_double:
        return float(value)
    least, most = (0, 2**64 - 2) if kind is c_uint64 else (1 - 2**31, 2**31 - 1)
    if not least <= value <= most or value != int(value):
        raise ValueError(f"{name} must be a whole number from {least} to {most}, but is {value!r}.")
    return int(value)


def to_c_string(text: str | os.PathLike[str]) -> bytes:
    encoded = os.fspath(text).encode()
    if b"\0" in encoded:
        raise ValueError(f"{text!r} holds a null character.")
    return encoded


def to_c_strings(texts: Iterable[str] | None) -> Any:
    """An array that ends with a null pointer."""
    if texts is None:
        return None
    encoded = [to_c_string(text) for text in texts]
    return (c_char_p * (len(encoded) + 1))(*encoded)


def named_settings(given: dict[str, Any]) -> Any:
    """The name=value texts of crmcore_fit and crmcore_use. A list repeats its name, and None is left out."""
    def spelled(value: Any) -> str:
        return repr(float(value)).removesuffix(".0") if _is_number(value) else str(value)

    return to_c_strings(
        f"{name}={spelled(item)}" for name, value in given.items() if value is not None
        for item in (value if isinstance(value, list) else [value]))


class Settings(Structure):
    """Takes its fields from those of `given` that it has. One that is None or absent keeps its default."""

    def __init__(self, given: dict[str, Any]) -> None:
        super().__init__(sizeof(self))
        for name, kind, *_ in self._fields_[1:]:
            if given.get(name) is not None:
                setattr(self, name, _converted(name, kind, given[name]))
            elif kind in _DEFAULTS:
                setattr(self, name, _DEFAULTS[kind])


class Progress(Structure):
    _fields_ = [("sweeps", c_int64), *_typed(c_int32, "chain chains warming_up done total active")]


ProgressCallback = CFUNCTYPE(c_int, POINTER(Progress), c_void_p)


class Options(Settings):
    _fields_ = [
        ("size", c_size_t),
        ("seed", c_uint64),
        *_typed(c_int32, "chains draws thin warmup threads truncate atom_budget"),
        *_typed(c_char_p, "sampler checkpoint"),
        ("checkpoint_seconds", c_double),
        ("progress", ProgressCallback),
        ("context", c_void_p),
    ]


class FeatureModel(Settings):
    _fields_ = [
        ("size", c_size_t),
        *_typed(c_double, "mass noise_sd feature_sd concentration discount r mass_prior_shape mass_prior_rate"),
        *_typed(c_int32, "offset standardize"),
        *_typed(c_char_p, "prior counts representation likelihood"),
    ]


class TopicModel(Settings):
    _fields_ = [("size", c_size_t), *_typed(c_double, "mass concentration word_prior r"), ("initial_topics", c_int32)]


class PlatformInfo(Structure):
    _fields_ = [("size", c_size_t), ("version", c_char * 32), ("backend", c_char * 124), ("vector_bits", c_int32)]
