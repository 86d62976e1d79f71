"""JPEG's loss, on a batch and on any device. The tables are those of ITU-T T.81, annex K."""

import math

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.ops.fourier import shape_of

_LUMA_STEPS = (
    (16, 11, 10, 16, 24, 40, 51, 61),
    (12, 12, 14, 19, 26, 58, 60, 55),
    (14, 13, 16, 24, 40, 57, 69, 56),
    (14, 17, 22, 29, 51, 87, 80, 62),
    (18, 22, 37, 56, 68, 109, 103, 77),
    (24, 35, 55, 64, 81, 104, 113, 92),
    (49, 64, 78, 87, 103, 121, 120, 101),
    (72, 92, 95, 98, 112, 100, 103, 99),
)
_LOW_CHROMA_STEPS = ((17, 18, 24, 47), (18, 21, 26, 66), (24, 26, 56, 99), (47, 66, 99, 99))
_TO_YCBCR = ((0.299, 0.587, 0.114), (-0.168736, -0.331264, 0.5), (0.5, -0.418688, -0.081312))
_TO_RGB = ((1.0, 0.0, 1.402), (1.0, -0.344136, -0.714136), (1.0, 1.772, 0.0))


def _quantised(planes: Tensor, table: Tensor, quality: Tensor) -> Tensor:
    index = torch.arange(8, dtype=planes.dtype, device=planes.device)
    cosines = (index[:, None] * (2 * index + 1) * math.pi / 16).cos() / 2
    cosines = cosines / (1 + (index[:, None] == 0)).sqrt()
    steps = (table * (2 - quality / 50)).round().clamp(min=1)[:, :, None, None] / 255
    blocks = planes.unfold(2, 8, 8).unfold(3, 8, 8)
    kept = (cosines @ blocks @ cosines.T / steps).round() * steps
    return (cosines.T @ kept @ cosines).transpose(3, 4).reshape(planes.shape)


def through_jpeg(pictures: Tensor, quality: Tensor) -> Tensor:
    """With chroma at half size. ``quality`` lies in [50, 100], one for each picture."""
    height, width = shape_of(pictures)
    padded = functional.pad(pictures, (0, -width % 16, 0, -height % 16), "replicate") - 128 / 255
    coded = torch.einsum("oc,bchw->bohw", pictures.new_tensor(_TO_YCBCR), padded)
    luma = _quantised(coded[:, :1], pictures.new_tensor(_LUMA_STEPS), quality)
    table = functional.pad(pictures.new_tensor(_LOW_CHROMA_STEPS), (0, 4, 0, 4), value=99)
    chroma = _quantised(functional.avg_pool2d(coded[:, 1:], 2), table, quality)
    coded = torch.cat((luma, functional.interpolate(chroma, scale_factor=2, mode="bilinear")), 1)
    decoded = torch.einsum("oc,bchw->bohw", pictures.new_tensor(_TO_RGB), coded) + 128 / 255
    return decoded[..., :height, :width]
