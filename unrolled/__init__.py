"""Blind deblurring you can train."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from unrolled.errors import UnrolledError

if TYPE_CHECKING:
    from unrolled.analysis import Analysis, Result
    from unrolled.api import analyse, deblur, deconvolve, estimate_kernel
    from unrolled.bursts import merge
    from unrolled.models import load, load_field, save
    from unrolled.photos import deblur_file, merge_files
    from unrolled.physics.field import KernelField
    from unrolled.pipeline.candidate import Candidate
    from unrolled.pipeline.verdict import Reason

__version__ = "0.2.0"
__all__ = [
    "Analysis",
    "Candidate",
    "KernelField",
    "Reason",
    "Result",
    "UnrolledError",
    "analyse",
    "deblur",
    "deblur_file",
    "deconvolve",
    "estimate_kernel",
    "load",
    "load_field",
    "merge",
    "merge_files",
    "save",
]
_HOMES = ("models", "analysis", "api", "bursts", "pipeline.candidate", "photos")


def __getattr__(name: str) -> Any:
    # Importing torch takes over a second, which `unrolled --help` should not pay.
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"unrolled.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'unrolled' has no attribute '{name}'")
