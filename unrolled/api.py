"""The public functions on arrays and tensors. See docs/photographs.md."""

import copy
from typing import Any

import torch
from torch import Tensor

from unrolled.analysis import Analysis, Result
from unrolled.models import Method, toolkit_for
from unrolled.physics.blur import Blur
from unrolled.pipeline.arrays import Array, Batch
from unrolled.pipeline.registration import centred_in_window, enlarged
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.search import best_kernel
from unrolled.pipeline.study import Study
from unrolled.pipeline.wishes import Region, Report, Wishes, check_strength

KernelSize = int | tuple[int, int] | None
Device = str | torch.device | None


def analysed(
    image: Array, method: Method, non_blind: Method | None, device: Device, wishes: Wishes
) -> Analysis:
    """It reads ``image`` again when it renders."""
    batch = Batch(image, device)
    tools = toolkit_for(batch, method, non_blind)
    with torch.set_grad_enabled(batch.needs_gradient):
        studies = [Study.of(frame, tools, wishes) for frame in batch]
    return Analysis(batch, studies, batch.needs_gradient)


def with_given_blur(
    image: Array, blur: Any, non_blind: Method, device: Device, wishes: Wishes
) -> Analysis:
    batch = Batch(image, device)
    tools, blurs = toolkit_for(batch, "fast", non_blind), batch.read_blurs(blur)
    needs_gradient = batch.needs_gradient or any(b.kernels.requires_grad for b in blurs[0])
    with torch.set_grad_enabled(needs_gradient):
        studies = [Study.given(*pair, tools, wishes) for pair in zip(batch, blurs, strict=True)]
    return Analysis(batch, studies, needs_gradient)


def analyse(
    image: Array,
    method: Method = "default",
    kernel_size: KernelSize = None,
    *,
    non_blind: Method | None = None,
    region: Region | None = None,
    device: Device = None,
    gamma: float | None = None,
    blur: str = "auto",
    always: bool = False,
    progress: Report | None = None,
    trail: Region | None = None,
) -> Analysis:
    """Find and rank the blurs that might explain a picture. The options are ``deblur``'s."""
    wishes = Wishes(kernel_size, region, gamma, blur, always, progress, trail)
    own = image.clone() if isinstance(image, Tensor) else copy.copy(image)  # Theirs may change.
    return analysed(own, method, non_blind, device, wishes)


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
    trail: Region | None = None,
) -> Result:
    """Estimate the blur, judge it, and restore the picture.

    Args:
        non_blind: replaces the method's own final deconvolution.
        gamma: of the tone curve; 1 for linear light, about 2.2 for a camera's. By default, found.
        blur: ``uniform`` for one kernel, ``varying`` for a field, or ``auto``.
        strength: the share of the change to keep, from 0 to 1.
        always: restore all of it, whatever the verdict.
        progress: is called with what is being done, and the share of that which is finished.
        trail: a box round one lamp's trail, from which the kernel then starts.
    """
    check_strength(strength)
    wishes = Wishes(kernel_size, region, gamma, blur, always, progress, trail)
    return analysed(image, method, non_blind, device, wishes).render(strength)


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
    batch, wishes, found = Batch(image, device), Wishes(kernel_size, region, gamma, "uniform"), []
    tools = toolkit_for(batch, method, "camera")
    with torch.set_grad_enabled(batch.needs_gradient):
        for scene in (Scene(frame, tools, wishes) for frame in batch):
            kernel = best_kernel(scene)
            kernel = centred_in_window(kernel, scene.work.shape) if centre else kernel
            found.append(enlarged(kernel, scene.scale.reduction, scene.source.shape))
        return batch.wrap_kernels(found)


def deconvolve(
    image: Array,
    kernel: Array | Blur,
    non_blind: Method = "camera",
    *,
    device: Device = None,
    gamma: float | None = None,
) -> Any:
    """Undo a known blur: a kernel or a field. A batch takes one, or one for each picture. Three
    kernels for a colour picture are one for each channel.

    Without ``gamma``, ``camera`` finds the tone curve, and the others assume that there is none.
    """
    return with_given_blur(image, kernel, non_blind, device, Wishes(gamma=gamma)).render().image
