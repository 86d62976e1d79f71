"""Which devices can do the work."""

import torch

from unrolled.errors import UnrolledError


def check_device(device: torch.device, needs_gradients: bool = False) -> None:
    """Kernels are resampled bicubically, which Apple's processors came to late."""
    least = "2.13" if needs_gradients else "2.11"
    if device.type == "mps" and torch.__version__ < least:
        raise UnrolledError(f"this needs torch {least} or later on mps; upgrade, or use the cpu")
