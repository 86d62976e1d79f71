"""What became of a picture, and why."""

from enum import Enum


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
