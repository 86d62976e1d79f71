"""One of deepinv's denoisers as the prior, in colour. It needs ``pip install deepinv``."""

import deepinv

import unrolled
from unrolled.core import Deconvolver, Geometric
from unrolled.data.demo import shaken_astronaut
from unrolled.non_blind.half_quadratic import DenoiserStep

# This one needs no download. deepinv.models.DRUNet() takes its place unchanged, and gives DPIR.
denoiser = deepinv.models.TVDenoiser(n_it_max=20)
step = DenoiserStep(
    denoiser,
    penalty=Geometric(start=0.02, factor=1.4),
    sigma=Geometric(start=0.04, factor=0.75),
    colour=True,
)
blurred = shaken_astronaut(192, 192)
result = unrolled.deblur(blurred, kernel_size=31, non_blind=Deconvolver(step, iterations=6))
print(f"Restored {result.image.shape}; {result.reason.message}")
