"""Networks may run in bfloat16. Kernels and spectra may not."""

import torch
from torch import Tensor


def _device_type(tensor: Tensor) -> str:
    return "cpu" if tensor.is_meta else tensor.device.type


def full_precision(tensor: Tensor) -> torch.autocast:
    return torch.autocast(_device_type(tensor), enabled=False)


def quick_networks(tensor: Tensor, wanted: bool = True) -> torch.autocast:
    """bfloat16 where the processor has it, which makes convolutions about three times as quick."""
    if tensor.is_cuda:
        native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        native = tensor.is_cpu and torch.cpu._is_avx512_bf16_supported()
    wanted = wanted and native and tensor.dtype == torch.float32 and not torch.is_grad_enabled()
    return torch.autocast(_device_type(tensor), torch.bfloat16, enabled=wanted)
