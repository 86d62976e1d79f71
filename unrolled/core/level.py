"""What stays fixed while a solver works at one scale."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.ops import borders, differences, images
from unrolled.ops.fourier import Shape, shape_of

Value = TypeVar("Value")


def _once(derive: Callable[["Level"], Value]) -> Callable[["Level"], Value]:
    """As ``cached_property`` does, but without its lock, which ``torch.compile`` cannot trace."""
    name = derive.__name__

    def remembered(level: "Level") -> Value:
        if name not in level.derived:
            level.derived[name] = derive(level)
        return level.derived[name]

    remembered.__doc__ = derive.__doc__
    return remembered


class Grain(NamedTuple):
    """What is measured on a sample, so that all parts of a picture are treated alike."""

    noise: Tensor
    contrast: Tensor

    @classmethod
    def of(cls, grey: Tensor) -> "Grain":
        return cls(images.estimate_noise(grey), images.estimate_contrast(grey))

    def at_least(self, noise: float) -> "Grain":
        return self._replace(noise=self.noise.clamp(min=noise))


@dataclass(frozen=True)
class Level:
    """One scale of the blurred picture, and the periodic canvas on which it is solved.

    The picture lies at the canvas's top left. The rest is at least a kernel wide, and is
    treated as unobserved.
    """

    picture: Tensor
    clipped: Tensor
    """One where the sensor clipped, so that the picture is only a lower bound."""
    noise: Tensor
    contrast: Tensor
    kernel_shape: Shape
    scale: tuple[float, float] = (1.0, 1.0)
    ignored: Tensor | None = None
    """One where the picture is no evidence of the shake: a caption, say, or a lamp."""
    hint: Tensor | None = None
    """A guess at the kernel, such as a light trail. Its sum is the confidence in it."""
    channels: int = 1
    """In a final deconvolution, how many neighbours in the batch are one picture's channels."""
    derived: dict[str, Any] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "derived", {})

    @property
    def shape(self) -> Shape:
        return shape_of(self.picture)

    @property
    @_once
    def canvas(self) -> Shape:
        return borders.canvas_for(self.shape, self.kernel_shape)

    @property
    @_once
    def blurred(self) -> Tensor:
        return borders.extend(self.picture, self.canvas)

    @property
    @_once
    def unobserved(self) -> Tensor:
        observed = self.picture.new_ones(self.shape) if self.ignored is None else 1 - self.ignored
        return 1 - borders.pad_to(observed, self.canvas)

    @property
    @_once
    def clipped_on_canvas(self) -> Tensor:
        return borders.pad_to(self.clipped, self.canvas)

    @property
    @_once
    def interior(self) -> Tensor:
        """A window that keeps the border's unreliable edges out of the kernel step."""
        ramp = (self.kernel_shape[0] // 4 + 1, self.kernel_shape[1] // 4 + 1)
        window = borders.taper(self.shape, ramp, self.picture)
        if self.ignored is not None:
            reach = min(ramp) // 2 + 1
            near = images.window_sums(
                functional.pad(images.dilated(self.ignored, reach), (reach,) * 4),
                (2 * reach + 1,) * 2,
            )
            window = window * (1 - near / (2 * reach + 1) ** 2)
        return borders.pad_to(window, self.canvas)

    @property
    @_once
    def edge_strength(self) -> Tensor:
        """Of its strongest edges, relative to the contrast. About one for a usual picture."""
        slopes = differences.squared_length(differences.gradient(self.blurred)) * self.interior
        fourth = self.crop(slopes).square().mean((1, 2, 3), keepdim=True)
        return (fourth / self.contrast**4 + 1e-9) ** 0.25 / 0.07

    @property
    @_once
    def gradient_transfer(self) -> Tensor:
        return differences.gradient_transfer(self.canvas, self.picture)

    @property
    @_once
    def gradient_power(self) -> Tensor:
        return differences.gradient_power(self.canvas, self.picture)

    def crop(self, canvas: Tensor) -> Tensor:
        return canvas[..., : self.shape[0], : self.shape[1]]

    def invert(self, spectrum: Tensor) -> Tensor:
        return torch.fft.irfft2(spectrum, s=self.canvas)

    def complete(self, reblurred: Tensor) -> Tensor:
        """The blurred canvas, taking from ``reblurred`` whatever the camera did not record."""
        excess = reblurred - self.blurred
        filled = torch.addcmul(self.blurred, self.unobserved, excess)
        return torch.addcmul(filled, self.clipped_on_canvas, excess.relu())
