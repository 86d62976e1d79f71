"""Fourier burst accumulation (Delbracio and Sapiro 2015), which estimates no kernel."""

import torch
from torch import Tensor, nn

from unrolled.core import Schedule, Tick, as_schedule
from unrolled.ops.fourier import shape_of


class Accumulation(nn.Module):
    """Each frequency is a mean over the frames, weighted by a power of its size in each.

        u = sum w_i V_i / sum w_i,    w_i = (G * mean over the channels of |V_i|)^exponent

    G is a Gaussian, whose width is the picture's shorter side over ``kernel_size``. The paper's
    optional finish, a denoiser and an unsharp mask, is left out.
    """

    def __init__(self, exponent: Schedule | float = 11.0, kernel_size: float = 50.0) -> None:
        super().__init__()
        self.exponent, self.kernel_size = as_schedule(exponent), kernel_size

    def forward(self, frames: Tensor) -> Tensor:
        """From registered frames, as a batch, to a batch of one."""
        spectra, (rows, columns) = torch.fft.fft2(frames), shape_of(frames)
        down, across = (torch.fft.fftfreq(size).to(frames) for size in (rows, columns))
        width = 2 * torch.pi * min(rows, columns) / self.kernel_size
        gaussian = (-(width**2) * (down[:, None].square() + across.square()) / 2).exp()
        sizes = torch.fft.ifft2(torch.fft.fft2(spectra.abs().mean(1, keepdim=True)) * gaussian).real
        weights = (self.exponent(Tick(0, 0)) * sizes.clamp(min=1e-12).log()).softmax(0)
        return torch.fft.ifft2((weights * spectra).sum(0, keepdim=True)).real
