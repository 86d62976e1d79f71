"""Which blur, whether to believe it, and how carefully to undo it."""

from collections.abc import Sequence
from typing import NamedTuple

from unrolled.ops import kernels
from unrolled.physics.blur import window_of
from unrolled.pipeline.appraisal import familiar
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.kernel_shapes import rim_share
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.ranking import Standing, rank
from unrolled.pipeline.registration import at_full_size
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.verdict import Reason, Verdict


class Choice(NamedTuple):
    verdicts: list[Verdict]
    """One for each candidate, the winner's first."""
    standing: Standing


def reason_not_to_search(scene: Scene) -> Reason | None:
    is_asked = scene.wishes.always or scene.wishes.points_at_shake
    if scene.survey.sharp_share > MARGINS.mostly_sharp and not is_asked:
        return Reason.SHARP
    return Reason.FLAT if scene.is_flat else None


def credit(candidate: Candidate, is_confirmed: bool, is_asked_for: bool = False) -> float:
    """The gain that is believed: the judge's, raised by what the judge cannot see."""
    if (parent := candidate.parent) is not None:
        lead = 0 if is_asked_for else max(0, candidate.gain - parent.gain)
        return credit(parent, is_confirmed) + MARGINS.field_credit * lead
    if candidate.follows_trail:
        return max(candidate.gain, MARGINS.trail_credit)
    return max(candidate.gain, MARGINS.good) if is_confirmed else candidate.gain


def reason_for(candidate: Candidate, gain: float, sharp_share: float, misses_trail: bool) -> Reason:
    spread, is_disc = kernels.spread(candidate.path), kernels.is_disc(candidate.path)
    is_slight = spread < (MARGINS.slight_disc_spread if is_disc else MARGINS.slight_spread)
    # A short shake that is also in doubt is not worth the risk to a sharp picture.
    is_doubtful = spread < MARGINS.short_spread and gain < MARGINS.sure
    is_uniform = not candidate.blur.varies
    if sharp_share > MARGINS.mostly_sharp:
        return Reason.SHARP
    # Beside a sharp subject, a soft background is the lens's doing unless its kernel is a path.
    if sharp_share > MARGINS.half_sharp and not candidate.follows_trail:
        if is_slight or is_disc or gain < MARGINS.sure:
            return Reason.BEYOND_HELP if misses_trail else Reason.SHARP
    elif is_uniform and sharp_share > MARGINS.partly_sharp:
        if is_slight or is_disc:
            return Reason.SHARP if is_slight and not misses_trail else Reason.SOFT
    elif is_uniform and (is_doubtful or (is_slight and gain < MARGINS.clear)):
        return Reason.SOFT
    if gain < MARGINS.hopeless:
        return Reason.BEYOND_HELP
    if rim_share(candidate.path) > MARGINS.most_on_rim:
        return Reason.CUT_OFF
    return Reason.RESTORED if gain > MARGINS.sure and not misses_trail else Reason.UNSURE


def _needs_care(
    scene: Scene, candidate: Candidate, gain: float, is_confirmed: bool, clipped_share: float
) -> bool:
    # The judge would spare trails, which look sharp.
    if scene.wishes.always or candidate.follows_trail:
        return False
    if candidate.blur.varies:
        return True
    # Its cells are too coarse for a long shake, and it knows no linear picture that clips much.
    is_long = familiar(max(window_of(candidate.blur))) > 1
    is_linear = candidate.gamma == 1 and (is_confirmed or clipped_share > MARGINS.much_clipped)
    return not (is_linear or (is_long and (is_confirmed or gain > MARGINS.clear)))


def _verdict(scene: Scene, found: Candidate, standing: Standing) -> Verdict:
    is_winner, wishes = found is standing.leader, scene.wishes
    is_confirmed, candidate = is_winner and standing.is_confirmed, at_full_size(found, scene)
    gain = credit(found, is_confirmed, wishes.blur == "varying")
    sharp_share = 0 if wishes.points_at_shake else scene.survey.sharp_share
    reason = reason_for(found, gain, sharp_share, is_winner and standing.misses_trail)
    # To render any but the winner is to ask for it.
    if (wishes.always or not is_winner) and (not reason.restores or reason is Reason.UNSURE):
        reason = Reason.FORCED
    clipped_share = scene.clipped_share(window_of(standing.first.blur))
    if not _needs_care(scene, candidate, gain, is_confirmed, clipped_share):
        return Verdict(candidate, reason, gain)
    # The judge knows its own deconvolution; another is checked only where the shake varies.
    if candidate.blur.varies or scene.tools.knows_camera:
        return Verdict(candidate, reason, gain, holds_back=True)
    share = 1 if gain > MARGINS.sure else MARGINS.unsure_strength
    return Verdict(candidate, reason, gain, share=share)


def choose(scene: Scene, tried: Sequence[Candidate]) -> Choice:
    """Rank the candidates, and pass a verdict on each."""
    standing = rank(tried, scene.wishes.blur == "varying")
    return Choice([_verdict(scene, found, standing) for found in standing.ranked], standing)
