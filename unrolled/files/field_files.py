"""Kernel fields as .npz files. See docs/formats.md."""

import io
import zipfile
from pathlib import Path

import numpy as np
import torch

from unrolled.atomic import write_bytes
from unrolled.errors import UnrolledError, check_version
from unrolled.limits import check_grid
from unrolled.physics.field import KernelField
from unrolled.physics.given_kernels import normalise_kernel

VERSION = 1
SUFFIX = ".npz"
_MOST_BYTES = 500_000_000


def save_field(
    field: KernelField, path: Path, *, overwrite: bool = True, like: Path | None = None
) -> None:
    kernels, file = field.kernels.detach().float().cpu().numpy(), io.BytesIO()
    np.savez_compressed(file, version=VERSION, kernels=kernels, shape=np.array(field.shape))
    write_bytes(path, file.getvalue(), overwrite=overwrite, like=like)


def _arrays(path: Path) -> tuple[np.ndarray, np.ndarray]:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
            raise UnrolledError(f"it is over the limit of {_MOST_BYTES // 10**6} MB")
    with np.load(path, allow_pickle=False) as content:
        check_version(content["version"].item() if "version" in content else None, VERSION)
        return content["kernels"].astype(np.float32), content["shape"].astype(int).reshape(2)


def load_field(path: Path) -> KernelField:
    try:
        kernels, (height, width) = _arrays(path)
        check_grid(kernels.shape)
        return KernelField(normalise_kernel(torch.from_numpy(kernels)), (int(height), int(width)))
    except UnrolledError as error:
        raise UnrolledError(f"{path}: {error}") from error
    except OSError as error:
        raise UnrolledError(f"{path}: cannot read it: {error.strerror}") from error
    except Exception as error:  # A damaged archive can raise nearly anything.
        raise UnrolledError(f"{path}: it is damaged, or is not a kernel field") from error
