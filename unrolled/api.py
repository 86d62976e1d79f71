"""The public functions. See docs/photographs.md."""

import copy
from dataclasses import dataclass, replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

from unrolled.allocator import expect_large_tensors
from unrolled.core import Solver
from unrolled.core.field import KernelField
from unrolled.errors import UnrolledError
from unrolled.files import field_files
from unrolled.paths import shipped_names
from unrolled.pipeline import treatment
from unrolled.pipeline.arrays import Array, Batch
from unrolled.pipeline.checks import checked
from unrolled.pipeline.toolkit import Region, Report, Toolkit, Wishes
from unrolled.pipeline.verdict import Reason
from unrolled.store import schedule_files
from unrolled.store.checkpoints import Model, save_checkpoint
from unrolled.store.describing import describe
from unrolled.store.kinds import Kind, kind_of
from unrolled.store.loading import load_model
from unrolled.store.provenance import public_provenance

Method = str | PathLike[str] | nn.Module
KernelSize = int | tuple[int, int] | None
Device = str | torch.device | None


@dataclass(frozen=True)
class Result:
    """What ``deblur`` gives back. For a batch, numbers are means and the reason is the gravest."""

    image: Any
    """Of the input's kind, shape and type."""
    kernel: Any
    """With a field, that of the centre."""
    noise: float
    """The estimated standard deviation, where white is one."""
    warning: str | None
    """Why the estimate cannot be trusted, if it cannot."""
    changed: bool
    """False if the picture was sharp, flat or beyond help, and so came back as it was."""
    reason: Reason = Reason.RESTORED
    gamma: float = 1.0
    """Of the tone curve that was undone; one is none."""
    gain: float | None = None
    """The gain in dB that the judge expects."""
    field: Any = None
    """A ``KernelField`` if the blur varies, or else None. For a batch, a list of those."""

    @property
    def trusted(self) -> bool:
        return self.warning is None


def _path(given: Any) -> Path:
    if not isinstance(given, str | PathLike) or "\0" in str(given):
        raise UnrolledError(f"expected a name or a path, not {given!r}")
    return Path(given)


def load(source: str | PathLike[str], *, trust_code: bool = False) -> nn.Module:
    """A solver or a final deconvolution, from a shipped name, a checkpoint or a schedule file.

    A file that names code outside Unrolled is refused unless ``trust_code`` is set.
    """
    _path(source)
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
        field_files.save_field(module, _path(path))
        return
    if not isinstance(module, nn.Module):
        raise UnrolledError(f"only a module or a field can be saved, not a {type(module).__name__}")
    provenance = public_provenance(getattr(module, "provenance", {}))
    model, path = Model(module, describe(module), provenance), _path(path)
    if path.suffix.lower() not in schedule_files.SUFFIXES:
        save_checkpoint(model, path)
    elif beside := schedule_files.weights_beside(module, path):
        save_checkpoint(model, beside)
        schedule_files.save_schedules(model, path, Path(beside.name))
    else:
        schedule_files.save_schedules(model, path)


def load_field(path: str | PathLike[str]) -> KernelField:
    """A field that ``save`` or ``--save-kernel`` wrote."""
    return field_files.load_field(_path(path))


@cache
def _shipped(name: str, device: torch.device, dtype: torch.dtype) -> Any:
    with torch.inference_mode(False):
        return load(name).to(device, dtype).requires_grad_(False)


def _placed(method: Method, batch: Batch, kind: Kind) -> Any:
    wanted = (batch.device, batch.dtype)
    if isinstance(method, str) and method in shipped_names("method") + shipped_names("non_blind"):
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


def _toolkit(batch: Batch, method: Method, non_blind: Method | None) -> Toolkit:
    solver: Solver = _placed(method, batch, Kind.BLIND)
    deconvolver = _placed(
        solver.non_blind if non_blind is None else non_blind, batch, Kind.NON_BLIND
    )
    night = None if solver.night is None else _placed(solver.night, batch, Kind.BLIND)
    helpers = ("judge", "camera", "tie", "tone")
    judge, probe, tie, tone = (_shipped(name, batch.device, batch.dtype) for name in helpers)
    return Toolkit(deconvolver, judge, probe, tie, tone, solver, night)


def estimate_kernel(
    image: Array,
    kernel_size: KernelSize = None,
    method: Method = "default",
    *,
    region: Region | None = None,
    device: Device = None,
    gamma: float | None = None,
    centre: bool = True,
) -> Any:
    """The blur kernel, in a window of ``kernel_size`` (rows, columns), or of a size found for it.

    ``region`` is (x, y, width, height): where to look, in place of the part with the best edges.
    Its centre of mass is at the origin, and the window grows if it must to allow that. Without
    ``centre`` it is as the solver left it, so restoring with it may shift the picture.
    """
    batch, wishes = Batch(image, device), checked(Wishes(kernel_size, region, gamma))
    tools = _toolkit(batch, method, "camera")
    with torch.set_grad_enabled(batch.needs_gradient):
        found = [treatment.estimate(frame, tools, wishes, centre) for frame in batch]
        return batch.wrap_kernels(found)


def _result(batch: Batch, outcomes: list[treatment.Outcome]) -> Result:
    several, reasons = len(outcomes) > 1, [outcome.reason for outcome in outcomes]
    warnings = [f"picture {i}: " * several + r.message for i, r in enumerate(reasons) if r.warns]
    gains = [outcome.gain for outcome in outcomes if outcome.gain is not None]
    fields = [outcome.field for outcome in outcomes]
    return Result(
        batch.wrap([outcome.pixels for outcome in outcomes]),
        batch.wrap_kernels([outcome.kernel for outcome in outcomes]),
        noise=sum(outcome.noise for outcome in outcomes) / len(outcomes),
        warning="; ".join(warnings) or None,
        changed=any(reason.restores for reason in reasons),
        reason=max(reasons, key=list(Reason).index),
        gamma=sum(outcome.gamma for outcome in outcomes) / len(outcomes),
        gain=sum(gains) / len(gains) if gains else None,
        field=fields if several else fields[0],
    )


def undo(image: Array, kernel: Any, non_blind: Method, device: Device, wishes: Wishes) -> Result:
    """``deconvolve``, with all that the command reports."""
    batch = Batch(image, device)
    tools, blurs = _toolkit(batch, "fast", non_blind), batch.read_blurs(kernel)
    given = kernel.kernels if isinstance(kernel, KernelField) else kernel
    wanted = isinstance(given, Tensor) and given.requires_grad and torch.is_grad_enabled()
    with torch.set_grad_enabled(batch.needs_gradient or wanted):
        pairs = zip(batch, blurs, strict=True)
        return _result(batch, [treatment.restore(*pair, tools, checked(wishes)) for pair in pairs])


def deconvolve(
    image: Array,
    kernel: Array | KernelField,
    non_blind: Method = "camera",
    *,
    device: Device = None,
    gamma: float | None = None,
) -> Any:
    """Undo a known blur: a kernel or a field. A batch takes one, or one for each picture. Three
    kernels for a colour picture are one for each channel.

    Without ``gamma``, ``camera`` finds the tone curve, and the others assume that there is none.
    """
    return undo(image, kernel, non_blind, device, Wishes(gamma=gamma)).image


def deblur(
    image: Array,
    method: Method = "default",
    kernel_size: KernelSize = None,
    *,
    non_blind: Method | None = None,
    region: Region | None = None,
    device: Device = None,
    gamma: float | None = None,
    blur: str = "auto",
    strength: float = 1.0,
    always: bool = False,
    progress: Report | None = None,
) -> Result:
    """Estimate the blur, judge it, and restore the picture.

    Args:
        non_blind: replaces the method's own final deconvolution.
        gamma: of the tone curve; 1 for linear light, about 2.2 for a camera's. By default, found.
        blur: ``uniform`` for one kernel, ``varying`` for a field, or ``auto``.
        strength: the share of the change to keep, from 0 to 1.
        always: restore all of it, whatever the verdict.
        progress: is called with what is being done, and the share of that which is finished.
    """
    wishes = checked(Wishes(kernel_size, region, gamma, blur, strength, always))
    wishes = wishes if progress is None else replace(wishes, progress=progress)
    batch = Batch(image, device)
    tools = _toolkit(batch, method, non_blind)
    with torch.set_grad_enabled(batch.needs_gradient):
        return _result(batch, [treatment.deblur(frame, tools, wishes) for frame in batch])
