"""How the judge's figure is read. Nothing here overrules it. Gains are in dB."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Margins:
    least: float = 0.5  # Below it, the picture is left alone.
    sure: float = 1.5  # Below it, there is a warning, and parts that look sharp are taken to be.
    good: float = 3.0  # Above it, no further start is tried.
    second_blur: float = 1.5  # A rival that leads by this in one part is mixed in.

    # The share of the detail that is sharp already.
    partly_sharp: float = 0.25  # Above it, a lens's blur elsewhere was meant.
    half_sharp: float = 0.45  # Above it, a picture that is left alone is called sharp.
    mostly_sharp: float = 0.85  # Above it, nothing is searched for.

    least_subject: float = 0.05  # Of the frame. A smaller sharp part is a caption, say.
    most_on_rim: float = 0.04  # Of a kernel. With more, its window has cut it.
    much_held_back: float = 0.35  # Of the change.


MARGINS = Margins()
