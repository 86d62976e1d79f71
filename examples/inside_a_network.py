"""A solver as a layer: the loss on the sharp picture trains what comes before it."""

import torch
from torch import Tensor, nn

import unrolled
from unrolled.data.demo import shaken_astronaut


class Camera(nn.Module):
    """A learned tone curve, then blind deblurring."""

    def __init__(self) -> None:
        super().__init__()
        self.gamma = nn.Parameter(torch.tensor(1.0))
        self.solver = unrolled.load("fast").requires_grad_(False)
        self.deconvolver = unrolled.load("learned").requires_grad_(False)

    def forward(self, blurred: Tensor) -> Tensor:
        light = blurred.clamp(min=1e-3) ** self.gamma
        return self.deconvolver(light, self.solver(light, 27))


camera = Camera()
blurred = torch.from_numpy(shaken_astronaut(128, 128)).permute(2, 0, 1)[None] / 255
camera(blurred).diff().abs().mean().backward()
print(f"Gradient at the tone curve: {camera.gamma.grad}")
