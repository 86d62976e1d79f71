"""From the arrays and tensors that callers have, and back to the same kind."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import torch
from torch import Tensor

from unrolled.core.pyramid import check_fits
from unrolled.devices import check_device
from unrolled.errors import UnrolledError
from unrolled.limits import check_grid, check_picture_size
from unrolled.ops.fourier import shape_of
from unrolled.ops.kernels import pad_window
from unrolled.physics.blur import Blur, Kernel
from unrolled.physics.field import KernelField
from unrolled.physics.given_kernels import normalise_kernel
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.scene.exposure import white_and_ceiling

Array = np.ndarray | Tensor


def choose_device(device: str | torch.device) -> torch.device:
    """``auto`` is a GPU where there is one."""
    if device == "auto":
        device = "cuda" if torch.cuda.is_available() else "cpu"
    try:
        return torch.empty(0, device=device).device
    except (RuntimeError, AssertionError, ImportError, TypeError) as error:
        raise UnrolledError(f"the device '{device}' is not available here; try cpu") from error


def _as_tensor(array: Any, name: str) -> Tensor:
    if isinstance(array, Tensor):
        if not (array.is_complex() or array.dtype == torch.bool):
            return array
    elif isinstance(array, np.ndarray):
        if array.dtype.kind in "uif" and array.dtype.itemsize <= 8:
            if not array.dtype.isnative or min(array.strides, default=0) < 0:
                array = np.ascontiguousarray(array, array.dtype.newbyteorder("="))
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*not writable")  # It is only ever read.
                return torch.from_numpy(array)
    else:
        raise UnrolledError(f"the {name} must be a NumPy array or a tensor, not {type(array)}")
    raise UnrolledError(f"the {name} must hold integers or floats, not {array.dtype}")


def _white(pixels: Tensor) -> float:
    if pixels.dtype in (torch.uint8, torch.uint16):
        return torch.iinfo(pixels.dtype).max
    values = pixels.detach() if pixels.dtype.is_signed else pixels.long()
    low, high = float(values.amin()), float(values.amax())
    if not np.isfinite([low, high]).all():
        raise UnrolledError("the picture holds NaN or infinite values")
    if pixels.is_floating_point():
        # Noise or resampling may carry a few values past the ends; another scale goes far past.
        if low < -0.5 or high > 1.5:
            raise UnrolledError(f"floats must lie in [0, 1], not [{low:g}, {high:g}]; rescale them")
        return 1.0
    if low < 0 or high > 65535 or pixels.dtype == torch.int8:
        raise UnrolledError("integer pixels must be 8 or 16 bits, and not negative")
    return 255 if high <= 255 else min(65535, torch.iinfo(pixels.dtype).max)


class Batch:
    """A caller's image as a sequence of pictures. Of two or four channels, the last is alpha."""

    def __init__(self, image: Array, device: str | torch.device | None = None) -> None:
        self.image, tensor = image, _as_tensor(image, "picture")
        is_numpy = isinstance(image, np.ndarray)
        layout = "H×W or H×W×C" if is_numpy else "…×C×H×W"
        wrong_shape = UnrolledError(f"a picture's shape must be {layout}, not {tuple(image.shape)}")
        if tensor.ndim < 2 or (is_numpy and tensor.ndim > 3) or tensor.numel() == 0:
            raise wrong_shape
        if tensor.ndim == 2:
            tensor = tensor[None]
        elif is_numpy:
            tensor = tensor.permute(2, 0, 1)
        if tensor.shape[-3] > 4:
            raise wrong_shape
        check_picture_size(tensor.shape[-1], tensor.shape[-2])
        self.leading, self.white = tensor.shape[:-3], _white(tensor)
        self.batch = tensor.reshape(-1, *tensor.shape[-3:])
        self.colours = 3 if tensor.shape[-3] >= 3 else 1
        self.device = tensor.device if device is None else choose_device(device)
        check_device(self.device, tensor.requires_grad and torch.is_grad_enabled())
        # NumPy's float64 is usually an accident, and takes several times as long.
        precise = tensor.dtype == torch.float64 and not is_numpy
        self.dtype = torch.float64 if precise else torch.float32
        self.needs_gradient = tensor.requires_grad and torch.is_grad_enabled()

    def __iter__(self) -> Iterator[Frame]:
        for pixels in self.batch:
            colours, hidden = pixels[: self.colours], None
            if len(pixels) > self.colours:
                hidden = pixels[-1].detach().float() == 0
                # With nothing opaque, the channel cannot be alpha in the usual sense.
                hidden = hidden if hidden.any() and not hidden.all() else None
            white, ceiling = white_and_ceiling(colours, self.white)
            yield Frame(colours, white, ceiling, self.dtype, self.device, hidden)

    def wrap(self, restored: list[Tensor]) -> Any:
        batch = restored[0][None] if len(restored) == 1 else torch.stack(restored)
        if self.batch.shape[1] > self.colours:
            batch = torch.cat((batch, self.batch[:, self.colours :]), dim=1)
        if isinstance(self.image, Tensor):
            return batch.reshape(self.image.shape).contiguous()
        array = batch[0].permute(1, 2, 0).numpy().reshape(self.image.shape)
        return np.ascontiguousarray(array, self.image.dtype)

    def wrap_kernels(self, kernels: list[Tensor]) -> Any:
        """Rows × columns, after a tensor's leading dimensions."""
        rows, columns = (max(kernel.shape[axis] for kernel in kernels) for axis in (-2, -1))
        batch = torch.cat([pad_window(kernel, (rows, columns)) for kernel in kernels])
        batch = batch.reshape(*self.leading, rows, columns).to(self.batch.device)
        return batch if isinstance(self.image, Tensor) else batch.numpy()

    def _checked(self, kernel: Array) -> Tensor:
        kernels = normalise_kernel(_as_tensor(kernel, "kernel").to(self.device, self.dtype))
        check_fits(shape_of(kernels), shape_of(self.batch))
        return kernels

    def _channels_first(self, kernel: Any) -> Any:
        """NumPy's users keep channels last, in a kernel too."""
        has_channels = isinstance(kernel, np.ndarray) and kernel.ndim == 3 and len(kernel) > 4
        is_last = has_channels and isinstance(self.image, np.ndarray) and kernel.shape[2] in (1, 3)
        return np.moveaxis(kernel, 2, 0) if is_last else kernel

    def read_blurs(self, blur: Any) -> list[list[Blur]]:
        """For each picture, one blur, or one for each of its channels."""
        blurs: list[Blur] = []
        is_list = isinstance(blur, list) and blur and isinstance(blur[0], KernelField)
        for given in blur if is_list else [blur]:
            if isinstance(given, KernelField):
                check_grid(given.kernels.shape)
                blurs.append(KernelField(self._checked(given.kernels), given.shape))
            else:
                given = given.kernels if isinstance(given, Kernel) else self._channels_first(given)
                kernels = self._checked(given)
                blurs.extend(map(Kernel, kernels.reshape(-1, 1, 1, *shape_of(kernels))))
        count = len(self.batch)
        if len(blurs) == count:
            return [[one] for one in blurs]
        if len(blurs) in (1, self.colours):
            return [blurs] * count
        if len(blurs) == count * self.colours:
            return [blurs[at : at + self.colours] for at in range(0, len(blurs), self.colours)]
        raise UnrolledError(f"{len(blurs)} kernels do not match {count} pictures")
