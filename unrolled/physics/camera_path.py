"""The path of a camera that shifts and rolls, and the kernel that it draws at each place."""

import math
from typing import NamedTuple

import torch
from torch import Tensor

from unrolled.ops import kernels


def spots(offsets: Tensor, centres: Tensor, variance: Tensor | float) -> Tensor:
    """Along one axis, a Gaussian at each centre."""
    heights = (-(offsets - centres[..., None]).square() / (2 * variance)).exp()
    return heights / (2 * math.pi * variance) ** 0.5


def window_offsets(side: int, template: Tensor) -> Tensor:
    return (torch.arange(side, device=template.device) - side // 2).to(template)


class CameraPath(NamedTuple):
    """Poses, in no order. Each is (down, right) at the centre, and the roll at a corner."""

    poses: Tensor
    shares: Tensor
    """Of the exposure."""
    variance: Tensor
    """Of the spot that one pose draws."""
    perspective: Tensor

    def levers(self, places: Tensor) -> Tensor:
        """For each place, the matrix from a pose to a displacement."""
        stretch = self.perspective * places[:, :, None] * places[:, None]
        across = torch.stack((places[:, 1], -places[:, 0]), dim=1)
        return torch.cat((stretch + torch.eye(2).to(places), across[..., None]), dim=2)

    def kernels_at(self, places: Tensor, side: int) -> Tensor:
        centres = (self.poses - self.shares @ self.poses) @ self.levers(places).mT
        down, right = spots(window_offsets(side, places), centres, self.variance).unbind(2)
        return kernels.project(((down * self.shares[:, None]).mT @ right)[:, None])

    @property
    def roll(self) -> Tensor:
        """Its standard deviation, in pixels at a corner."""
        rolls = self.poses[:, 2]
        return (self.shares @ (rolls - self.shares @ rolls).square()).sqrt()
