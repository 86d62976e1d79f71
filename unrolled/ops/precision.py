"""Networks may run in bfloat16. Kernels and spectra may not."""

import os

import torch
from torch import Tensor


def _device_type(tensor: Tensor) -> str:
    return "cpu" if tensor.is_meta else tensor.device.type


def full_precision(tensor: Tensor) -> torch.autocast:
    return torch.autocast(_device_type(tensor), enabled=False)


def has_bfloat16(device: torch.device) -> bool:
    """In hardware, where convolutions become about three times as quick. Emulated, they crawl."""
    if os.environ.get("UNROLLED_BFLOAT16") == "0":
        return False
    if device.type == "cuda":
        return bool(torch.version.hip) or torch.cuda.get_device_capability(device) >= (8, 0)
    return device.type == "cpu" and torch.cpu._is_avx512_bf16_supported()


def quick_networks(tensor: Tensor, wanted: bool = True) -> torch.autocast:
    wanted = wanted and tensor.dtype == torch.float32 and not torch.is_grad_enabled()
    wanted = wanted and has_bfloat16(tensor.device)
    return torch.autocast(_device_type(tensor), torch.bfloat16, enabled=wanted)
