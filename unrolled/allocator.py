"""glibc returns each large tensor to the system, only to fault its pages in again for the next.

Left alone, that takes a third of a solver's time on a large picture.
"""

import ctypes
import platform
from functools import cache

import torch

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


@cache
def expect_large_tensors() -> None:
    """glibc keeps twice the largest block that it has seen freed, for blocks under 32 MB."""
    torch.empty(31 << 20, dtype=torch.uint8, device="cpu")


def keep_freed_memory(megabytes: int = 192) -> None:
    """Keeps more. This is a setting for whole processes, so only the commands make it."""
    if platform.system() == "Linux" and hasattr(library := ctypes.CDLL(None), "mallopt"):
        library.mallopt(_MMAP_THRESHOLD, 32 << 20)
        library.mallopt(_TRIM_THRESHOLD, megabytes << 20)
        # A thread's own arena is given back in 64 MB pieces, whatever the threshold.
        library.mallopt(_ARENA_MAX, 1)
