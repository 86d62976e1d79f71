"""The candidates so far. The judge's figure alone ranks them."""

from dataclasses import dataclass, field

from unrolled.pipeline.candidate import MARKED_TRAIL, Candidate
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.wishes import Wishes


@dataclass
class Standing:
    wishes: Wishes
    tried: list[Candidate] = field(default_factory=list)
    """In the order in which they were proposed."""

    @property
    def spares(self) -> bool:
        """Whether the surveyor's sharp parts stand. They fall if restoring them gains much."""
        hearings = (one.hearing for one in self.tried if one.hearing)
        return all(hearing.gain_where_sharp < MARGINS.where_sharp for hearing in hearings)

    def _misses(self, one: Candidate) -> int:
        """How many demands it does not meet: the user's, and that on the sharp parts."""
        lacks_field = self.wishes.blur == "varying" and not one.blur.varies
        lacks_trail = bool(self.wishes.trail) and one.origin != MARKED_TRAIL
        return 2 * (lacks_field + lacks_trail) + (one.spares != self.spares)

    @property
    def ranked(self) -> list[Candidate]:
        return sorted(self.tried, key=lambda one: (self._misses(one), -one.gain))

    @property
    def leader(self) -> Candidate:
        return self.ranked[0]

    @property
    def best_kernel(self) -> Candidate:
        """The best of those that do not vary across the frame."""
        return next(one for one in self.ranked if not one.blur.varies)

    @property
    def is_in_doubt(self) -> bool:
        """Whether more starts are worth their time."""
        return self.leader.gain < MARGINS.good
