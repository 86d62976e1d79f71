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
        return all(hearing.gain_where_sharp < MARGINS.sure for hearing in hearings)

    def _unmet_wishes(self, one: Candidate) -> int:
        lacks_field = self.wishes.blur == "varying" and not one.blur.varies
        return lacks_field + (bool(self.wishes.trail) and one.origin != MARKED_TRAIL)

    @property
    def meets_wishes(self) -> bool:
        return not self._unmet_wishes(self.leader)

    @property
    def ranked(self) -> list[Candidate]:
        spares = self.spares
        return sorted(
            self.tried, key=lambda one: (self._unmet_wishes(one), one.spares != spares, -one.gain)
        )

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
