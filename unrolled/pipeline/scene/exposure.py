"""Which stored value is white, so that neither the container nor the exposure matters."""

from torch import Tensor

_SENSOR_DEPTHS = (8, 10, 12, 14)
_DARK = 0.4
_NOISY_WHITE = 1.1


def white_and_ceiling(pixels: Tensor, nominal: float) -> tuple[float, float]:
    """For a picture whose number type has ``nominal`` for white. See ``Frame``."""
    # Strip by strip, since torch takes no maximum of 16-bit integers.
    peak = max(float(strip.float().amax()) for strip in pixels.detach().split(256, dim=-2))
    ceiling = nominal
    if nominal > 255:
        tops = [2.0**depth - 1 for depth in _SENSOR_DEPTHS if peak < 2**depth]
        # A dim 16-bit picture often fits in 14 bits, so those count only if they are full.
        ceiling = tops[0] if tops and (tops[0] < 4096 or peak > 0.99 * tops[0]) else nominal
    if peak > _NOISY_WHITE * ceiling:  # Floats that go on beyond white.
        return peak / 0.9, 4 * peak
    return (peak / 0.8 if ceiling / 1000 < peak < _DARK * ceiling else ceiling), ceiling
