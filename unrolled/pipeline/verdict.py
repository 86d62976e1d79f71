"""What became of a picture, and why."""

from enum import Enum
from typing import NamedTuple

from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.margins import MARGINS


class Reason(Enum):
    """``Result.reason``. Each value is its message."""

    RESTORED = "restored"
    SHARP = "no shake found, so it is unchanged"
    FLAT = "it has no detail from which to measure a shake, so it is unchanged"
    SOFT = "some of it is not sharp, but no shake could be measured, so it is unchanged"
    UNSURE = "the shake is uncertain; check the result, or give a region"
    PARTLY = "the shake does not explain all of it, so parts are left as they were"
    CUT_OFF = "the shake may be longer than its window; give a larger kernel size"
    FORCED = "it is restored as asked, but is likely to look worse"
    BEYOND_HELP = "every kernel that was tried would make it worse, so it is unchanged"

    @property
    def message(self) -> str:
        return str(self.value)

    @property
    def restores(self) -> bool:
        return self not in (Reason.SHARP, Reason.FLAT, Reason.SOFT, Reason.BEYOND_HELP)

    @property
    def warns(self) -> bool:
        return self not in (Reason.RESTORED, Reason.SHARP, Reason.FLAT)


class Verdict(NamedTuple):
    candidate: Candidate
    """With its blur registered, and at the picture's own size."""
    reason: Reason
    kind: str | None = None
    holds_back: bool = False
    """Whether to leave alone the places in which the judge expects harm."""
    second: Candidate | None = None
    """Another blur, for the places that it serves better."""

    def reason_after(self, share_held_back: float) -> Reason:
        is_partial = self.reason is Reason.RESTORED and share_held_back > MARGINS.much_held_back
        return Reason.PARTLY if is_partial else self.reason
