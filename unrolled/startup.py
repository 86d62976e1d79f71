"""Starting a command. Searching torch's new objects for garbage takes a third of that time."""

import gc
from importlib import import_module
from types import ModuleType


def import_for_good(name: str) -> ModuleType:
    """What exists by then is never collected, so this is only for a process of our own."""
    gc.disable()
    try:
        return import_module(name)
    finally:
        gc.freeze()
        gc.enable()


def train() -> None:
    import_for_good("unrolled.training.run").main()


def evaluate() -> None:
    import_for_good("unrolled.evaluation.run").main()
