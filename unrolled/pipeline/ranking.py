"""Each candidate in turn challenges the best so far, and must lead it by a margin."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.margins import MARGINS


class Bout(NamedTuple):
    rival: Candidate
    holder: Candidate
    needed: float

    @property
    def lead(self) -> float:
        return self.rival.gain - self.holder.gain

    @property
    def is_won(self) -> bool:
        return self.lead > self.needed


@dataclass
class Standing:
    tried: Sequence[Candidate]
    bouts: list[Bout] = field(default_factory=list)
    is_confirmed: bool = False
    """Whether two solvers found the same path."""
    misses_trail: bool = False
    """Whether the picture has a long trail that the leader does not explain."""

    @property
    def first(self) -> Candidate:
        return self.tried[0]

    @property
    def leader(self) -> Candidate:
        return next((bout.rival for bout in reversed(self.bouts) if bout.is_won), self.first)

    @property
    def ranked(self) -> list[Candidate]:
        """The leader, and then the others by their gains."""
        return sorted(self.tried, key=lambda one: (one is not self.leader, -one.gain))

    @property
    def is_believed(self) -> bool:
        """Whether the leader rests on more than the judge's figure."""
        return self.is_confirmed or self.leader.follows_trail

    @property
    def is_in_doubt(self) -> bool:
        return self.leader.gain < MARGINS.good and not self.is_believed


def _field_lead(roll: float, is_confirmed: bool) -> float:
    if roll > MARGINS.strong_roll:
        return -math.inf
    lead = MARGINS.field_lead + MARGINS.field_lead_per_roll * min(roll, MARGINS.most_counted_roll)
    if is_confirmed and roll < MARGINS.clear_roll:
        return math.inf if roll < MARGINS.roll_against_confirmed else max(lead, 0)
    return lead


def _lead_needed(rival: Candidate, standing: Standing, wants_field: bool) -> float:
    holder, is_confirmed = standing.leader, standing.is_confirmed
    match rival.source:
        case Source.CURVE:
            return -math.inf
        case Source.STRAY_TRAIL:
            return math.inf
        case Source.LIGHT:
            return MARGINS.light_lead
        case Source.FIELD:
            return -math.inf if wants_field else _field_lead(rival.roll, is_confirmed)
        case Source.LONG_TRAIL | Source.MARKED_TRAIL if holder.follows_trail:
            return 0.0
        case Source.MARKED_TRAIL:
            return -math.inf
        case Source.LONG_TRAIL:
            lead = MARGINS.confirmed_trail_lead if is_confirmed else MARGINS.trail_lead
            return max(lead, MARGINS.least_trail_gain - holder.gain)
    is_at_home = holder.source == Source.PLAIN and holder.gamma == 1
    return MARGINS.lead_over_plain if is_at_home else MARGINS.usual_lead


def rank(tried: Sequence[Candidate], wants_field: bool = False) -> Standing:
    """``tried`` is in the order in which they were proposed."""
    standing = Standing(tried)
    for rival in tried[1:]:
        needed = _lead_needed(rival, standing, wants_field)
        standing.bouts.append(Bout(rival, standing.leader, needed))
        standing.is_confirmed |= rival.agreement > MARGINS.least_agreement
        leader = standing.leader
        if rival.source in (Source.LONG_TRAIL, Source.STRAY_TRAIL):
            standing.misses_trail = leader.gain < MARGINS.excellent and not standing.is_believed
        standing.misses_trail &= not leader.blur.varies
    return standing
