"""The rows of a comparison: solvers, kernels made elsewhere, and the two references."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from torch import nn

from unrolled.api import load
from unrolled.core import Solver
from unrolled.data.own import by_stem
from unrolled.errors import UnrolledError
from unrolled.files.kernel_files import checked_kernel, read_kernel

TRUTH, BLURRED = "truth", "blurred"


@dataclass(frozen=True)
class Entry:
    """With neither a solver nor kernels, it is the reference that its name says."""

    name: str
    solver: nn.Module | None = None
    kernels: dict[str, Callable[[], np.ndarray]] | None = None


def _solver_entry(source: str, trust_code: bool) -> Entry:
    if source in (TRUTH, BLURRED):
        return Entry(source)
    solver = load(source, trust_code=trust_code)
    if not isinstance(solver, Solver):
        raise UnrolledError(f"'{source}' is a final deconvolution; give it as non_blind=")
    return Entry(source, solver=solver)


def _kernel_entries(path: Path) -> list[Entry]:
    """A folder with a file for each case, or an .npz keyed ``case`` or ``method/case``."""
    groups: dict[str, dict[str, Callable[[], np.ndarray]]] = {}
    if path.is_dir():
        for case, file in by_stem(path).items():
            groups.setdefault(path.resolve().name, {})[case] = partial(read_kernel, file)
    else:
        try:
            with np.load(path, allow_pickle=False) as archive:
                for key, values in archive.items():
                    method, _, case = key.rpartition("/")
                    groups.setdefault(method or path.stem, {})[case] = partial(
                        checked_kernel, values
                    )
        except (OSError, ValueError, TypeError, EOFError, BadZipFile) as error:
            raise UnrolledError(f"{path} is neither a folder nor an .npz of kernels") from error
    if not groups:
        raise UnrolledError(f"there are no kernels in {path}")
    return [Entry(name, kernels=kernels) for name, kernels in groups.items()]


def gather_entries(solvers: list[str], kernels: list[str], trust_code: bool) -> list[Entry]:
    entries = [_solver_entry(source, trust_code) for source in dict.fromkeys(solvers)]
    for entry in (entry for path in kernels for entry in _kernel_entries(Path(path))):
        name, copy = entry.name, 1
        while any(name == other.name for other in entries):
            copy += 1
            name = f"{entry.name} ({copy})"
        entries.append(replace(entry, name=name))
    return entries
