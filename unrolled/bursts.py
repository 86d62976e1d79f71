"""``unrolled.merge``: several frames of one scene into one picture. See docs/photographs.md."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import torch
from torch import Tensor

from unrolled.analysis import Analysis, Result
from unrolled.api import Device, KernelSize
from unrolled.errors import UnrolledError
from unrolled.limits import MOST_FRAMES
from unrolled.models import Method, merger_for, toolkit_for
from unrolled.pipeline.arrays import Array, Batch
from unrolled.pipeline.burst.borrowing import reconsidered
from unrolled.pipeline.burst.gathering import gather
from unrolled.pipeline.burst.merging import MergedStudy
from unrolled.pipeline.study import Study
from unrolled.pipeline.wishes import Region, Report, Wishes, check_strength

LEFT_OUT = "shows another scene, so it is left out"


@dataclass(frozen=True)
class MergedResult(Result):
    """Its kernel, noise and verdict are the reference's."""

    reference: int
    """The frame whose geometry and exposure it has."""
    left_out: list[int]
    """The frames that show another scene."""


def check_count(count: int) -> None:
    if not 2 <= count <= MOST_FRAMES:
        raise UnrolledError(
            f"merging takes from 2 to {MOST_FRAMES} frames of one scene, not {count}"
        )


def _batches(frames: Any, names: Sequence[str], device: Device) -> list[Batch]:
    batches = []
    for name, frame in zip(names, frames, strict=True):
        try:
            batches.append(Batch(frame, device))
        except UnrolledError as error:
            raise UnrolledError(f"{name}: {error}") from error
        if len(batches[-1].batch) > 1:
            raise UnrolledError(f"{name} must be one picture, not a batch")
    kinds = [
        f"{b.batch.shape[3]}×{b.batch.shape[2]}" + " in grey" * (b.colours == 1) for b in batches
    ]
    for name, kind in zip(names, kinds, strict=True):
        if kind != kinds[0]:
            raise UnrolledError(
                f"the frames must be alike, but {names[0]} is {kinds[0]} and {name} is {kind}"
            )
    return batches


class Burst:
    """Frames that have been checked and matched. ``names`` are for messages."""

    def __init__(
        self, frames: Any, reference: Any, device: Device, names: Sequence[str] = ()
    ) -> None:
        if not (isinstance(frames, list | tuple) or getattr(frames, "ndim", 0) > 3):
            raise UnrolledError("the frames must be a list of pictures, or a batch of them")
        check_count(count := len(frames))
        if reference is not None and not (
            isinstance(reference, numbers.Integral) and 0 <= int(reference) < count
        ):
            raise UnrolledError(f"the reference must be from 0 to {count - 1}, not {reference!r}")
        self.names = list(names) or [f"frame {index}" for index in range(count)]
        frames = [frame.detach() if isinstance(frame, Tensor) else frame for frame in frames]
        self.batches = _batches(frames, self.names, device)
        self.frames = [next(iter(batch)) for batch in self.batches]
        self.gathering = gather(self.frames, None if reference is None else int(reference))
        self.reference = self.gathering.reference
        self.left_out = sorted(set(range(count)) - {self.reference, *self.gathering.matrices})

    @property
    def notes(self) -> list[str]:
        return [f"{self.names[index]} {LEFT_OUT}" for index in self.left_out]

    @torch.no_grad()
    def analysed(self, method: Method, merger: Method, wishes: Wishes) -> Analysis:
        batch = self.batches[self.reference]
        solver, tools = merger_for(batch, merger), toolkit_for(batch, method, None)
        study = Study.of(self.frames[self.reference], tools, wishes)
        study = reconsidered(study, self.frames, self.gathering, solver)
        return Analysis(batch, [MergedStudy(study, self.frames, self.gathering, solver)], False)


def merge(
    frames: Sequence[Array] | Array,
    method: Method = "default",
    kernel_size: KernelSize = None,
    *,
    reference: int | None = None,
    merger: Method = "burst",
    region: Region | None = None,
    device: Device = None,
    gamma: float | None = None,
    blur: str = "auto",
    strength: float = 1.0,
    always: bool = False,
    progress: Report | None = None,
    trail: Region | None = None,
) -> MergedResult:
    """One sharp picture from frames of one size, each shaken another way.

    Args:
        reference: the frame whose geometry the result has. By default, the sharpest.
        merger: the solver that refines all the frames' kernels together.

    The other options are ``deblur``'s, and concern the reference.
    """
    check_strength(strength)
    wishes = Wishes(kernel_size, region, gamma, blur, always, progress, trail)
    burst = Burst(frames, reference, device)
    result = burst.analysed(method, merger, wishes).render(strength)
    warning = "; ".join(filter(None, [result.warning, *burst.notes])) or None
    result = replace(result, warning=warning)
    return MergedResult(**vars(result), reference=burst.reference, left_out=burst.left_out)
