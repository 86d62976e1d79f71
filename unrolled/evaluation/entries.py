"""The rows of a comparison: solvers, work done elsewhere, and the two references."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any
from zipfile import BadZipFile

import numpy as np
from hydra.utils import instantiate
from torch import Tensor, nn

from unrolled.data.own import by_stem
from unrolled.errors import UnrolledError
from unrolled.evaluation.names import labels_of
from unrolled.files.folders import list_files
from unrolled.files.kernel_files import checked_kernel, read_kernel
from unrolled.models import load
from unrolled.store.kinds import Kind, kind_of

TRUTH, BLURRED = "truth", "blurred"


@dataclass(frozen=True)
class Entry:
    """With nothing but a name, it is the reference that its name says."""

    name: str
    solver: nn.Module | None = None
    kernels: dict[str, Callable[[], np.ndarray]] | None = None
    restorer: Callable[[Tensor], Tensor] | None = None
    """Any module or function from and to (1, channels, height, width)."""
    pictures: dict[str, Path] | None = None
    merger: nn.Module | None = None


def _solver_entry(source: str, name: str, trust_code: bool) -> Entry:
    if source in (TRUTH, BLURRED):
        return Entry(source)
    solver = load(source, trust_code=trust_code)
    if kind_of(solver) is not Kind.BLIND:
        key = "merger" if (kind := kind_of(solver)) is Kind.BURST else "non_blind"
        raise UnrolledError(f"'{source}' is {kind.value}; give it as {key}=")
    return Entry(name, solver=solver)


def _kernel_entries(path: Path) -> list[Entry]:
    """A folder with a file for each case, or an .npz keyed ``case`` or ``method/case``."""
    groups: dict[str, dict[str, Callable[[], np.ndarray]]] = {}
    if path.is_dir():
        for case, file in by_stem(path).items():
            groups.setdefault(path.resolve().name, {})[case] = partial(read_kernel, file)
    else:
        try:
            with np.load(path, allow_pickle=False) as archive:
                labels = labels_of(key.rpartition("/")[0] for key in archive)
                for key, values in archive.items():
                    method, _, case = key.rpartition("/")
                    groups.setdefault(labels[method] or path.stem, {})[case] = partial(
                        checked_kernel, values
                    )
        except (OSError, ValueError, TypeError, EOFError, BadZipFile) as error:
            raise UnrolledError(f"{path} is neither a folder nor an .npz of kernels") from error
    if not groups:
        raise UnrolledError(f"there are no kernels in {path}")
    return [Entry(name, kernels=kernels) for name, kernels in groups.items()]


def callable_from(settings: Any) -> Any:
    """From a dotted name, or from a ``_target_`` config. A class is built."""
    try:
        found = resolve_name(settings) if isinstance(settings, str) else instantiate(settings)
    except (ImportError, ValueError, AttributeError) as error:
        raise UnrolledError(f"cannot import {settings}: {error}") from error
    found = found() if isinstance(found, type) else found
    if not callable(found):
        raise UnrolledError(f"{settings} is neither a module nor a function")
    return found.eval() if isinstance(found, nn.Module) else found


def _picture_entry(folder: Path) -> Entry:
    """Folders within it become part of a case's name, as they do for pairs."""
    paths = list_files(folder, deep=True)
    if not paths:
        raise UnrolledError(f"there are no pictures in {folder}")
    cases = {"-".join(path.relative_to(folder).with_suffix("").parts): path for path in paths}
    return Entry(folder.resolve().name, pictures=cases)


def gather_entries(
    solvers: list[str],
    kernels: list[str],
    restorers: dict[str, Any],
    pictures: list[str],
    trust_code: bool,
    mergers: Sequence[str] = (),
) -> list[Entry]:
    found = [_solver_entry(*named, trust_code) for named in labels_of(solvers).items()]
    found += [entry for path in kernels for entry in _kernel_entries(Path(path))]
    found += [Entry(name, restorer=callable_from(how)) for name, how in restorers.items()]
    found += [_picture_entry(Path(folder)) for folder in pictures]
    found += [
        Entry(name, merger=load(s, trust_code=trust_code)) for s, name in labels_of(mergers).items()
    ]
    entries: list[Entry] = []
    for entry in found:
        name, copy = entry.name, 1
        while any(name == other.name for other in entries):
            copy += 1
            name = f"{entry.name} ({copy})"
        entries.append(replace(entry, name=name))
    return entries
