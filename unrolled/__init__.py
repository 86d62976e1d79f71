"""Blind deblurring you can train."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from unrolled.errors import UnrolledError

if TYPE_CHECKING:
    from unrolled.api import (
        KernelField,
        Reason,
        Result,
        deblur,
        deconvolve,
        estimate_kernel,
        load,
        load_field,
        save,
    )

__version__ = "0.2.0"
__all__ = [
    "KernelField",
    "Reason",
    "Result",
    "UnrolledError",
    "deblur",
    "deconvolve",
    "estimate_kernel",
    "load",
    "load_field",
    "save",
]


def __getattr__(name: str) -> Any:
    # Importing torch takes over a second, which `unrolled --help` should not pay.
    if name in __all__:
        return getattr(import_module("unrolled.api"), name)
    raise AttributeError(f"module 'unrolled' has no attribute '{name}'")
