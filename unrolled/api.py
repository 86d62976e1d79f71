"""The public functions. See docs/photographs.md."""

import copy
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

from unrolled.allocator import expect_large_tensors
from unrolled.core import Solver
from unrolled.errors import UnrolledError
from unrolled.pipeline import treatment
from unrolled.pipeline.arrays import Array, Batch
from unrolled.pipeline.region import Region
from unrolled.store import schedule_files
from unrolled.store.checkpoints import Model, save_checkpoint
from unrolled.store.describing import describe
from unrolled.store.loading import load_model

Method = str | PathLike[str] | nn.Module
KernelSize = int | tuple[int, int] | None
Device = str | torch.device | None


@dataclass(frozen=True)
class Result:
    """What ``deblur`` gives back."""

    image: Any
    """Of the input's kind, shape and type."""
    kernel: Any
    noise: float
    """The estimated standard deviation, where white is one. For a batch, the mean."""
    warning: str | None
    """Why the estimate cannot be trusted, if it cannot."""
    changed: bool
    """False if the picture was sharp, flat or beyond help, and so came back as it was."""

    @property
    def trusted(self) -> bool:
        return self.warning is None


def load(source: str | PathLike[str], *, trust_code: bool = False) -> nn.Module:
    """A solver or a final deconvolution, from a shipped name, a checkpoint or a schedule file.

    A file that names code outside Unrolled is refused unless ``trust_code`` is set.
    """
    expect_large_tensors()
    model = load_model(source, trust_code)
    model.module.provenance = model.provenance  # type: ignore[assignment]
    return model.module.eval()


def save(module: nn.Module, path: str | PathLike[str]) -> None:
    """Write a module as it is now, whether it was loaded, edited or built in Python.

    A path that ends in .yaml or .json gets the schedules as text; any networks then go beside it,
    with .pt added to the name. Any other path gets a checkpoint.
    """
    model, path = Model(module, describe(module), getattr(module, "provenance", {})), Path(path)
    if path.suffix.lower() not in schedule_files.SUFFIXES:
        save_checkpoint(model, path)
    elif schedule_files.has_network(module):
        save_checkpoint(model, path.with_name(f"{path.name}.pt"))
        schedule_files.save_schedules(model, path, Path(f"{path.name}.pt"))
    else:
        schedule_files.save_schedules(model, path)


def _place(method: Method, pictures: Batch, *, blind: bool) -> Any:
    module = method if isinstance(method, nn.Module) else load(method)
    if isinstance(module, Solver) != blind:
        name = type(module).__name__ if module is method else method
        need = "estimates no kernel" if blind else "is a blind method, not a final deconvolution"
        raise UnrolledError(f"'{name}' {need}; `unrolled methods` lists both kinds")
    wanted = (pictures.device, pictures.dtype)
    tensors = [t for t in module.state_dict().values() if t.is_floating_point()]
    if any((tensor.device, tensor.dtype) != wanted for tensor in tensors):
        module = copy.deepcopy(module).to(*wanted)  # The caller's module stays where it is.
    return module


def estimate_kernel(
    image: Array,
    kernel_size: KernelSize = None,
    method: Method = "default",
    *,
    region: Region | None = None,
    device: Device = None,
) -> Any:
    """The blur kernel, in a window of ``kernel_size`` (rows, columns), or of a size found for it.

    ``region`` is (x, y, width, height): where to look, in place of the part with the best edges.
    """
    pictures = Batch(image, device)
    solver = _place(method, pictures, blind=True)
    with torch.set_grad_enabled(pictures.needs_gradient):
        kernels = [treatment.estimate(picture, solver, kernel_size, region) for picture in pictures]
        return pictures.wrap_kernels(kernels)


def deconvolve(
    image: Array, kernel: Array, non_blind: Method = "learned", *, device: Device = None
) -> Any:
    """Undo a known blur. A batch takes one kernel, or one for each picture."""
    pictures = Batch(image, device)
    deconvolver, kernels = _place(non_blind, pictures, blind=False), pictures.read_kernels(kernel)
    wanted = pictures.needs_gradient or (isinstance(kernel, Tensor) and kernel.requires_grad)
    with torch.set_grad_enabled(wanted):
        pairs = zip(pictures, kernels, strict=True)
        return pictures.wrap([treatment.restore(*pair, deconvolver) for pair in pairs])


def deblur(
    image: Array,
    method: Method = "default",
    kernel_size: KernelSize = None,
    *,
    non_blind: Method | None = None,
    region: Region | None = None,
    device: Device = None,
) -> Result:
    """Estimate the kernel, judge it, and restore the picture. ``non_blind`` replaces the
    method's own final deconvolution."""
    pictures = Batch(image, device)
    solver = _place(method, pictures, blind=True)
    deconvolver = _place(
        solver.non_blind if non_blind is None else non_blind, pictures, blind=False
    )
    with torch.set_grad_enabled(pictures.needs_gradient):
        outcomes = [treatment.deblur(p, solver, deconvolver, kernel_size, region) for p in pictures]
        warnings = [
            outcome.warning if len(outcomes) == 1 else f"picture {index}: {outcome.warning}"
            for index, outcome in enumerate(outcomes)
            if outcome.warning
        ]
        return Result(
            pictures.wrap([outcome.pixels for outcome in outcomes]),
            pictures.wrap_kernels([outcome.kernel for outcome in outcomes]),
            noise=sum(outcome.noise for outcome in outcomes) / len(outcomes),
            warning="; ".join(warnings) or None,
            changed=any(outcome.changed for outcome in outcomes),
        )
