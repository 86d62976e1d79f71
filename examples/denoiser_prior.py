"""Any denoiser as the prior of the final deconvolution."""

from torch import Tensor, nn
from torch.nn import functional

import unrolled
from unrolled.core import Deconvolver, Geometric
from unrolled.data.demo import shaken_astronaut
from unrolled.non_blind.half_quadratic import DenoiserStep


class Median(nn.Module):
    """Put your own network here: from and to (batch, 1, height, width)."""

    def forward(self, image: Tensor) -> Tensor:
        patches = functional.unfold(functional.pad(image, (1, 1, 1, 1), "circular"), 3)
        return patches.median(dim=1).values.view_as(image)


deconvolver = Deconvolver(DenoiserStep(Median(), Geometric(start=0.01, factor=1.3)), iterations=8)
blurred = shaken_astronaut(256, 256)
result = unrolled.deblur(blurred, kernel_size=31, non_blind=deconvolver)
print(f"Restored {result.image.shape}; trusted: {result.trusted}")
