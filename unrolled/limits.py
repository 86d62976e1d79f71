"""The sizes that Unrolled accepts."""

from unrolled.errors import UnrolledError

MOST_PIXELS = 200_000_000
MOST_FILE_BYTES = 4_000_000_000
MOST_CELLS = 32
MOST_FRAMES = 32
LEAST_SIDE = 16
LARGEST_FOUND_KERNEL = 401
LARGEST_KERNEL = 601


def check_picture_size(width: int, height: int) -> None:
    if width * height > MOST_PIXELS:
        raise UnrolledError(
            f"{width}×{height} is over the limit of {MOST_PIXELS // 10**6} megapixels; "
            "crop or reduce it"
        )
    if min(width, height) < LEAST_SIDE:
        raise UnrolledError(f"{width}×{height} is too small; each side needs {LEAST_SIDE} pixels")


def check_kernel_size(width: int, height: int) -> None:
    if max(width, height) > LARGEST_KERNEL:
        raise UnrolledError(
            f"a kernel of {width}×{height} is over the limit of {LARGEST_KERNEL} pixels a side"
        )


def check_grid(shape: tuple[int, ...]) -> None:
    if len(shape) != 4 or not 1 <= min(shape[:2]) <= max(shape[:2]) <= MOST_CELLS:
        raise UnrolledError(
            f"a field is up to {MOST_CELLS}×{MOST_CELLS} kernels, as a four-dimensional array"
        )
