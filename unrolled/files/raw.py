"""A camera's raw file, developed to linear light by LibRaw."""

import io

from unrolled.errors import UnrolledError
from unrolled.files import exif
from unrolled.files.photo import MODES, CheckSize, Photo


def read(content: bytes, check_size: CheckSize) -> Photo:
    try:
        import rawpy
    except ImportError as error:
        raise UnrolledError("it is a raw file; `pip install rawpy` to develop it") from error
    try:
        with rawpy.imread(io.BytesIO(content)) as file:
            check_size(file.sizes.width, file.sizes.height)
            pixels = file.postprocess(
                gamma=(1, 1), no_auto_bright=True, output_bps=16, use_camera_wb=True
            )
    except rawpy.LibRawError as error:
        raise UnrolledError("it is a raw file that LibRaw cannot develop") from error
    block = exif.extract(content) if content[:2] in (b"II", b"MM") else None
    block = block and exif.upright(block)  # LibRaw has turned the pixels.
    return Photo(pixels, MODES[pixels.shape[2]], "RAW", exif=block, linear=True)
