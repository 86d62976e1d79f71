"""An even, straight smear. It leaves the edges along it sharp, which misleads the solvers."""

from collections.abc import Iterator

import torch
from torch import Tensor

from unrolled.ops import kernels
from unrolled.ops.borders import taper
from unrolled.ops.fourier import around_origin, fast_size, power, shape_of
from unrolled.ops.images import luminance
from unrolled.physics.blur import Kernel
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.extent import largest_window, odd
from unrolled.pipeline.scene.scene import Scene

_SHORTEST, _LONGEST = 5, 120
_CLEAR = 10  # Standard deviations of the cepstrum.
_SAMPLES = 512


def find_streak(grey: Tensor, reach: int) -> Tensor | None:
    """From its start to its end. Its evenly spaced zeros make a pit there in the cepstrum."""
    (rows, columns), side = shape_of(grey), 2 * reach + 1
    grid, window = (
        (fast_size(rows), fast_size(columns)),
        taper((rows, columns), (rows // 4, columns // 4), grey),
    )
    energy = power(torch.fft.rfft2((grey - grey.mean()) * window, s=grid))
    cepstrum = torch.fft.irfft2((energy + energy.median()).log(), s=grid)
    offsets = torch.arange(-reach, reach + 1).to(grey)
    places = torch.stack(torch.meshgrid(offsets, offsets, indexing="ij"), -1)
    pits = -around_origin(cepstrum, (side, side))[0, 0] * (places.norm(dim=2) >= _SHORTEST)
    if pits.max() < _CLEAR * 1.48 * pits.abs().median():
        return None
    deepest = places.flatten(0, 1)[pits.argmax()]
    weights = pits.relu().square() * ((places - deepest).abs().amax(2) <= 1)
    return (places * weights[..., None]).sum((0, 1)) / weights.sum()


def streak_kernel(streak: Tensor) -> Tensor:
    reach = odd(float(streak.abs().max()) + 6) // 2
    path = ((torch.arange(_SAMPLES).to(streak) + 0.5) / _SAMPLES - 0.5) * streak[:, None]
    down, right = (1 - (torch.arange(-reach, reach + 1).to(path) - path[..., None]).abs()).relu()
    return kernels.project((down.T @ right).to(streak)[None, None])


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    if scene.tools.night is None or not scene.may_grow:
        return
    part = scene.evidence(scene.scale.window)
    reach = min(_LONGEST, largest_window(part.shape) - 7)
    if (
        reach > _SHORTEST
        and (streak := find_streak(luminance(part.filled).detach(), reach)) is not None
    ):
        yield Candidate(
            Source.STREAK, Kernel(streak_kernel(streak)), scene.wishes.gamma, scene.tools.solver
        )
