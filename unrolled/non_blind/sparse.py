"""Levin et al.'s (2007) sparse prior, with which their 2011 protocol scores kernels."""

from functools import partial

from torch import Tensor, nn
from torch.nn import functional

from unrolled.core import Schedule, Tick, as_schedule
from unrolled.core.deconvolver import by_channel
from unrolled.core.pyramid import check_fits, full_level
from unrolled.ops.fourier import ValidConvolution, shape_of
from unrolled.ops.linear import conjugate_gradient

_ORDER_WEIGHTS = (1.0, 1.0, 0.25, 0.25, 0.25)


def _differences(image: Tensor) -> tuple[Tensor, ...]:
    down, right = image.diff(dim=-2), image.diff(dim=-1)
    return down, right, down.diff(dim=-2), right.diff(dim=-1), down.diff(dim=-1)


def _add_adjoint(total: Tensor, difference: Tensor, axis: int) -> None:
    count = difference.shape[axis]
    total.narrow(axis, 1, count).add_(difference)
    total.narrow(axis, 0, count).sub_(difference)


def _normal_operator(blur: ValidConvolution, weights: list[Tensor], image: Tensor) -> Tensor:
    down, right, down_down, right_right, down_right = (
        weight * difference for weight, difference in zip(weights, _differences(image), strict=True)
    )
    _add_adjoint(down, down_down, -2)
    _add_adjoint(down, down_right, -1)
    _add_adjoint(right, right_right, -1)
    result = blur.adjoint(blur(image))
    _add_adjoint(result, down, -2)
    _add_adjoint(result, right, -1)
    return result


class SparsePrior(nn.Module):
    """Minimise ``|k * x - y|^2 + weight sum w (d * x)^2`` over first and second differences d.

    The convolution is valid, so the border is unknown. In the first round w = 1. After it
    ``w = 0.1 max(|d * x|, 0.01)^-1.2``, and a quarter of that for second differences.
    """

    def __init__(self, weight: Schedule | float = 0.0068, rounds: int = 3, steps: int = 70) -> None:
        super().__init__()
        self.weight, self.rounds, self.steps = as_schedule(weight), rounds, steps

    def forward(self, blurred: Tensor, kernel: Tensor, sample: Tensor | None = None) -> Tensor:
        (height, width), (rows, columns) = shape_of(blurred), shape_of(kernel)
        check_fits((rows, columns), (height, width))
        planes, kernels = by_channel(blurred, kernel)
        measured = None if sample is None else by_channel(sample, kernel)[0]
        level = full_level(planes, (rows, columns), measured)
        top, left = (rows - 1) // 2, (columns - 1) // 2
        start = functional.pad(planes, (left, columns // 2, top, rows // 2), mode="replicate")
        blur = ValidConvolution(kernels, shape_of(start))
        target, image = blur.adjoint(planes), start
        for index in range(self.rounds):
            weight = self.weight.on(level, Tick(0, index))
            weights = [
                0.1 * order * weight * difference.abs().clamp(min=0.01) ** -1.2 if index else weight
                for order, difference in zip(_ORDER_WEIGHTS, _differences(image), strict=True)
            ]
            operator = partial(_normal_operator, blur, weights)
            image = conjugate_gradient(operator, target, start, self.steps)
        return image[..., top : top + height, left : left + width].reshape(blurred.shape)
