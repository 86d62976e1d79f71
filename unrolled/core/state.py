"""What a stage takes and returns."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import torch
from torch import Tensor

from unrolled.core.level import Level
from unrolled.ops import fourier
from unrolled.ops.differences import gradient, gradient_adjoint


@dataclass(frozen=True)
class State:
    """The current estimates. Their spectra are computed once, when first asked for."""

    image: Tensor
    kernel: Tensor
    data: Tensor
    """Spectrum of the blurred canvas, with its unobserved part filled in."""
    edges: Tensor
    """The gradients that the image step offers to the kernel step."""
    carried: tuple[Tensor, ...] = ()
    """A method's own variables, such as duals. Empty at the start of each level."""
    spectra: dict[str, tuple[Tensor, Tensor]] = field(
        default_factory=dict, repr=False, compare=False
    )
    """Each spectrum computed so far, after the tensor that it came from."""
    filters: Tensor | None = None
    """The spectra of the filters that made ``edges``, unless those are the plain differences."""
    began_blank: bool = False

    @classmethod
    def start(cls, level: Level, kernel: Tensor, blank: bool = False) -> "State":
        """From the blurred picture, with its own edges or, if ``blank``, with none."""
        image, data = level.blurred, torch.fft.rfft2(level.blurred)
        edges = image.new_zeros(len(image), 2, *level.canvas) if blank else gradient(image)
        return cls(image, kernel, data, edges, (), {"image": (image, data)}, began_blank=blank)

    def _derived(self, name: str, source: Tensor, derive: Callable[[Tensor], Tensor]) -> Tensor:
        if name not in self.spectra or self.spectra[name][0] is not source:
            self.spectra[name] = (source, derive(source))
        return self.spectra[name][1]

    @property
    def image_spectrum(self) -> Tensor:
        return self._derived("image", self.image, torch.fft.rfft2)

    @property
    def transfer(self) -> Tensor:
        canvas = fourier.shape_of(self.image)
        return self._derived("kernel", self.kernel, lambda kernel: fourier.transfer(kernel, canvas))

    @property
    def transfer_power(self) -> Tensor:
        return self._derived("power", self.transfer, fourier.power)

    def replace(self, **changes: Any) -> "State":
        return dataclasses.replace(self, **changes, spectra=dict(self.spectra))

    def reblurred(self, level: Level) -> Tensor:
        return level.invert(self.transfer * self.image_spectrum)

    def responses(self, level: Level) -> Tensor:
        """Of the image, to the filters that made ``edges``."""
        if self.filters is None:
            return gradient(self.image)
        return level.invert(self.filters * self.image_spectrum)

    def refilled(self, level: Level) -> "State":
        """Fill the padding and the clipped pixels by blurring the current image again."""
        return self.replace(data=torch.fft.rfft2(level.complete(self.reblurred(level))))

    def detach(self) -> "State":
        tensors = (self.image, self.kernel, self.data, self.edges)
        image, kernel, data, edges = (tensor.detach() for tensor in tensors)
        carried = tuple(tensor.detach() for tensor in self.carried)
        filters = None if self.filters is None else self.filters.detach()
        return State(image, kernel, data, edges, carried, filters=filters)


def fit_image(
    state: State, level: Level, edges: Tensor, penalty: Tensor, smoothing: Tensor | float = 0.0
) -> Tensor:
    """Minimise ``|k * x - y|^2 + penalty |grad x - edges|^2 + smoothing |grad x|^2`` over x."""
    numerator = torch.addcmul(
        torch.fft.rfft2(penalty * gradient_adjoint(edges)), state.transfer.conj(), state.data
    )
    denominator = state.transfer_power + (penalty + smoothing) * level.gradient_power
    return level.invert(numerator * denominator.reciprocal())


def fit_image_near(state: State, level: Level, penalty: Tensor) -> Tensor:
    """Minimise ``|k * x - y|^2`` plus the distance from the current image.

    ``penalty`` weights that distance, and may differ from one frequency to the next.
    """
    numerator = torch.addcmul(penalty * state.image_spectrum, state.transfer.conj(), state.data)
    return level.invert(numerator * (state.transfer_power + penalty).reciprocal())


def fit_image_by_gradients(state: State, level: Level, edges: Tensor, penalty: Tensor) -> Tensor:
    """Minimise ``|k * grad x - grad y|^2 + penalty |grad x - edges|^2``; x keeps y's mean.

    The state's filters, if it has any, take the gradient's place.
    """
    if state.filters is None:
        roughness, gathered = level.gradient_power, torch.fft.rfft2(gradient_adjoint(edges))
    else:
        roughness = fourier.power(state.filters).sum(0)
        gathered = (state.filters.conj() * torch.fft.rfft2(edges)).sum(1, keepdim=True)
    at_zero = (roughness == 0).to(roughness.dtype)
    integrated = gathered * (penalty / (roughness + at_zero))
    numerator = torch.addcmul(integrated, state.transfer.conj(), state.data)
    return level.invert(numerator * (state.transfer_power + penalty * (1 - at_zero)).reciprocal())
