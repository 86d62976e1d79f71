"""Loading and saving models, and gathering those that work on a picture."""

import copy
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import torch
from torch import nn

from unrolled.allocator import expect_large_tensors
from unrolled.core import Solver
from unrolled.core.burst_solver import BurstSolver
from unrolled.errors import UnrolledError
from unrolled.files import field_files
from unrolled.non_blind.camera import CameraDeconvolver
from unrolled.paths import is_shipped
from unrolled.physics.field import KernelField
from unrolled.pipeline.arrays import Batch
from unrolled.pipeline.toolkit import Toolkit
from unrolled.store import schedule_files
from unrolled.store.checkpoints import Model, save_checkpoint
from unrolled.store.describing import describe
from unrolled.store.kinds import Kind, kind_of
from unrolled.store.loading import load_model
from unrolled.store.provenance import public_provenance

Method = str | PathLike[str] | nn.Module


def as_path(given: Any) -> Path:
    if not isinstance(given, str | PathLike) or "\0" in str(given):
        raise UnrolledError(f"expected a name or a path, not {given!r}")
    return Path(given)


def load(source: str | PathLike[str], *, trust_code: bool = False) -> nn.Module:
    """A solver or a final deconvolution, from a shipped name, a checkpoint or a schedule file.

    A file that names code outside Unrolled is refused unless ``trust_code`` is set.
    """
    as_path(source)
    expect_large_tensors()
    model = load_model(source, trust_code)
    model.module.provenance = model.provenance  # type: ignore[assignment]
    return model.module.eval()


def save(module: nn.Module | KernelField, path: str | PathLike[str]) -> None:
    """Write a module as it is now, whether it was loaded, edited or built in Python.

    A path that ends in .yaml or .json gets the schedules as text; any networks then go beside it,
    with .pt added to the name. Any other path gets a checkpoint. A kernel field goes in a .npz.
    """
    if isinstance(module, KernelField):
        field_files.save_field(module, as_path(path))
        return
    if not isinstance(module, nn.Module):
        raise UnrolledError(f"only a module or a field can be saved, not a {type(module).__name__}")
    provenance = public_provenance(getattr(module, "provenance", {}))
    model, path = Model(module, describe(module), provenance), as_path(path)
    if path.suffix.lower() not in schedule_files.SUFFIXES:
        save_checkpoint(model, path)
    elif beside := schedule_files.weights_beside(module, path):
        save_checkpoint(model, beside)
        schedule_files.save_schedules(model, path, Path(beside.name))
    else:
        schedule_files.save_schedules(model, path)


def load_field(path: str | PathLike[str]) -> KernelField:
    """A field that ``save`` or ``--save-kernel`` wrote."""
    return field_files.load_field(as_path(path))


@cache
def _shipped(name: str, device: torch.device, dtype: torch.dtype) -> Any:
    with torch.inference_mode(False):
        return load(name).to(device, dtype).requires_grad_(False)


def _placed(method: Method, batch: Batch, kind: Kind) -> Any:
    wanted = (batch.device, batch.dtype)
    if isinstance(method, str) and is_shipped(method):
        module = _shipped(method, *wanted)
    else:
        module = method if isinstance(method, nn.Module) else load(method)
    if kind_of(module) is not kind:
        name = type(module).__name__ if module is method else method
        need = (
            "estimates no kernel"
            if kind is Kind.BLIND
            else f"is {kind_of(module).value}, not {kind.value}"
        )
        raise UnrolledError(f"'{name}' {need}; `unrolled methods` lists both kinds")
    tensors = [t for t in module.state_dict().values() if t.is_floating_point()]
    if any((tensor.device, tensor.dtype) != wanted for tensor in tensors):
        module = copy.deepcopy(module).to(*wanted)  # The caller's module stays where it is.
    return module


def toolkit_for(batch: Batch, method: Method, non_blind: Method | None) -> Toolkit:
    solver: Solver = _placed(method, batch, Kind.BLIND)
    deconvolver = _placed(
        solver.non_blind if non_blind is None else non_blind, batch, Kind.NON_BLIND
    )
    night = None if solver.night is None else _placed(solver.night, batch, Kind.BLIND)
    helpers = ("surveyor", "judge", "camera", "tie", "tone")
    surveyor, judge, camera, tie, tone = (_shipped(h, batch.device, batch.dtype) for h in helpers)
    probe = deconvolver if isinstance(deconvolver, CameraDeconvolver) else camera
    return Toolkit(deconvolver, surveyor, judge, probe, tie, tone, solver, night)


def merger_for(batch: Batch, merger: Method) -> BurstSolver:
    solver: BurstSolver = _placed(merger, batch, Kind.BURST)
    return solver
