"""Whether a picture has been a JPEG, which speaks for a camera's tone curve."""

from unrolled.ops.images import luminance
from unrolled.pipeline.frame import Frame

LEAST_SIDE = 64


def has_jpeg_grid(frame: Frame) -> bool:
    """Whether it is rougher at every eighth row and column, wherever it was cut."""
    grey, contrasts = luminance(frame.read(slice(1200), slice(1200)))[0, 0].detach(), []
    for lines in (grey, grey.T):
        roughness = lines.diff(n=3).abs().clamp(max=0.02).mean(0)
        phases = roughness[: len(roughness) // 8 * 8].view(-1, 8).mean(0)
        contrasts.append(float(phases.max() / phases.median().clamp(min=1e-9)))
    return min(contrasts) > 1.15
