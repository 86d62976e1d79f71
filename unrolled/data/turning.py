"""Pairs made by really rotating the camera, so that each place has its own kernel."""

from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from scipy.spatial.transform import Rotation
from torch import Tensor
from torch.nn import functional

from unrolled.core.field_solver import layout
from unrolled.data.camera_pairs import CameraPairs, colour_crop
from unrolled.data.pairs import Pairs
from unrolled.data.shake import path_kernel, shake_path
from unrolled.ops.fourier import Shape, shape_of

_EVERY = 8  # Of the path's samples.


@dataclass(frozen=True)
class Turn:
    """The camera's poses, each held for the same time. Their mean is the sharp picture's."""

    matrices: np.ndarray
    focal_length: float

    @classmethod
    def draw(cls, random: Generator, shape: Shape, extent: float, family: str) -> "Turn":
        focal_length = max(shape) * random.uniform(0.75, 2)
        shift = shake_path(random, extent, family) / focal_length
        corner = extent * random.uniform(0, 1.2)
        roll = shake_path(random, corner, family)[:, :1] / (np.hypot(*shape) / 2)
        angles = np.hstack((shift, roll))[::_EVERY]
        return cls(Rotation.from_rotvec(angles - angles.mean(0)).as_matrix(), focal_length)

    def sources(self, points: Tensor) -> Tensor:
        """For points (…, 2) from the centre, where each pose looks: poses × … × 2."""
        rays = functional.pad(points, (0, 1), value=self.focal_length)
        turned = torch.einsum("tij,...j->t...i", torch.from_numpy(self.matrices).to(rays), rays)
        return self.focal_length * turned[..., :2] / turned[..., 2:]

    def blur(self, scene: Tensor, shape: Shape) -> Tensor:
        """The middle of ``scene``, averaged over the poses."""
        axes = (torch.arange(size, device=scene.device) - (size - 1) / 2 for size in shape)
        points, total = (
            torch.stack(torch.meshgrid(*axes, indexing="ij"), -1),
            0 * scene[..., :1, :1],
        )
        for matrix in self.matrices:
            sources = Turn(matrix[None], self.focal_length).sources(points)
            grid = (2 * sources / sources.new_tensor(shape_of(scene))).flip(-1)
            total = total + functional.grid_sample(
                scene, grid, padding_mode="border", align_corners=False
            )
        return total / len(self.matrices)

    def kernel(self, point: tuple[float, float], window: int) -> Tensor:
        path = (torch.tensor(point) - self.sources(torch.tensor(point))).numpy()
        return torch.from_numpy(path_kernel(path, np.ones(len(path)), window, 0))


class TurningPairs(CameraPairs):
    """``kernel`` holds one for each patch of ``layout``, and ``given_kernel`` is the centre's."""

    def batch(self, random: Generator, window: int, side: int, count: int) -> Pairs:
        photograph = self.photographs[int(random.integers(len(self.photographs)))]
        margin, shape = window // 2, (side, side)
        scene = colour_crop(random, photograph, side + 2 * margin)[None].to(self.device)
        extent = window * random.uniform(self.camera.extent[0], self.camera.extent[1])
        turn = Turn.draw(random, shape, extent, str(random.choice(self.camera.families)))
        noise = torch.from_numpy(random.standard_normal((1, 3, *shape))).to(scene)
        blurred = turn.blur(scene, shape) + noise * random.uniform(
            self.camera.noise[0], self.camera.noise[1]
        )
        centres = [[(s.start + s.stop - side) / 2 for s in box] for box in layout(shape, window)[1]]
        kernels = [
            turn.kernel((down, right), window)[None] for down, right in [[0.0, 0.0], *centres]
        ]
        given, true = torch.stack(kernels).to(scene).split((1, len(centres)))
        sharp = scene[..., margin : margin + side, margin : margin + side]
        return Pairs((blurred.clamp(0, 1) * 255).round() / 255, sharp, true, given)
