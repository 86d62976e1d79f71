"""Telling whether a picture was shaken in its stored values, or in light under a tone curve."""

import torch
from torch import Tensor, nn

from unrolled.networks.cell_network import CellNetwork, slopes_of, squeezed
from unrolled.ops.images import estimate_contrast, luminance
from unrolled.physics.forward_model import reblurred
from unrolled.physics.sensor import CAMERA_GAMMA, Sensor, clipped


class ToneReader(nn.Module):
    """Undoes the blur both ways with ``probe``, a plain deconvolution, and compares the two.

    Under the wrong curve, one side of every strong edge rings.
    """

    def __init__(self, probe: nn.Module, width: int = 16) -> None:
        super().__init__()
        self.probe, self.width = probe, width
        self.network = CellNetwork(inputs=13, outputs=3, width=width)

    def evidence(self, blurred: Tensor, kernel: Tensor) -> tuple[Tensor, Tensor]:
        """The network's input, and the two changes that restoring makes."""
        grey, planes, changes = luminance(blurred), [], []
        for sensor in (Sensor(1.0), Sensor(CAMERA_GAMMA)):
            light = luminance(sensor.linearised(blurred))
            restored = self.probe(light, kernel)
            seen, again, restored = (
                sensor.coded(p) for p in (light, reblurred(restored, kernel, 1.0), restored)
            )
            changes.append(restored - seen)
            planes += [changes[-1] / 2, 4 * (seen - again), slopes_of(restored)]
        planes += [changes[1] - changes[0], slopes_of(grey)]
        scaled = 1.5 * squeezed(torch.cat(planes, dim=1) * (16 / estimate_contrast(grey)))
        planes = [scaled, 4 * grey - 2, luminance(clipped(blurred))]
        return torch.cat(planes, dim=1), torch.cat(changes, dim=1)

    def read(self, evidence: Tensor) -> tuple[Tensor, Tensor]:
        """The log odds; and for each cell, the logarithm of the linear error over the curved."""
        odds, weights, advantage = self.network([evidence]).split(1, dim=1)
        weights = weights.flatten(1).softmax(1)
        return 3 * ((odds + advantage).flatten(1) * weights).sum(1), advantage

    def forward(self, blurred: Tensor, kernel: Tensor) -> Tensor:
        """For each picture, log odds that it has a camera's curve."""
        return self.read(self.evidence(blurred, kernel)[0])[0]
