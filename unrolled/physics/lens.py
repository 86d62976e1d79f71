"""The blur of a lens that is out of focus."""

import math

import torch
from torch import Tensor

from unrolled.ops import kernels


def lens_window(radius: float, softness: float = 0.5) -> int:
    return 2 * math.ceil(radius + 2 * softness) + 1


def discs(
    radii: Tensor,
    window: int,
    softness: Tensor | float = 0.5,
    rim: float = 0.0,
    blades: int = 0,
    angle: float = 0.0,
    squeeze: float = 1.0,
) -> Tensor:
    """A kernel for each radius. Its edge fades over ``softness`` pixels to either side.

    ``rim`` brightens the edge, or darkens it if it is negative. ``blades`` makes a polygon of the
    same area, and ``squeeze`` the oval of a frame's corner. Both are turned by ``angle``.
    """
    offsets, radii = (torch.arange(window) - window // 2).to(radii), radii.reshape(-1, 1, 1, 1)
    along = (offsets[:, None] * math.cos(angle) + offsets * math.sin(angle)) * squeeze**0.5
    across = (offsets * math.cos(angle) - offsets[:, None] * math.sin(angle)) / squeeze**0.5
    distance = torch.hypot(along, across)
    if blades:
        half = math.pi / blades
        from_side = torch.atan2(along, across).remainder(2 * half) - half
        distance = distance * from_side.cos() * math.sqrt(math.tan(half) / half)
    inside = ((radii - distance) / (2 * softness) + 0.5).clamp(0, 1)
    return kernels.project(inside * (1 + rim * (distance / radii.clamp(min=1)).clamp(max=1) ** 4))
