"""What the judge's figures mean for the picture."""

from torch import Tensor

from unrolled.ops import kernels
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import rim_share
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.registration import at_full_size
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.verdict import Reason, Verdict

_SLIGHT = 1.8  # A kernel's spread, in pixels.


def _is_meant(scene: Scene) -> bool:
    """Whether a subject is sharp, and the rest is out of focus."""
    is_large = scene.spared_share > MARGINS.least_subject
    return is_large and scene.sharp_share > MARGINS.partly_sharp and scene.focus.share > 0.5


def reason_not_to_search(scene: Scene) -> Reason | None:
    if scene.is_flat:
        return Reason.FLAT
    if scene.wishes.always or scene.wishes.points_at_shake:
        return None
    return Reason.SHARP if scene.sharp_share > MARGINS.mostly_sharp or _is_meant(scene) else None


def kind_of(candidate: Candidate, lens_share: float) -> str:
    """A shake's solver may find a lens's disc too."""
    shapes = (candidate.kernel, _one_kernel(candidate))
    is_disc = lens_share > 0.5 and any(map(kernels.is_disc, shapes))
    return "focus" if is_disc or candidate.origin == Source.LENS else "shake"


def _one_kernel(candidate: Candidate) -> Tensor:
    """For a field, the one from which it grew."""
    parent = candidate.parent
    return _one_kernel(parent) if parent and candidate.blur.varies else candidate.kernel


def reason_for(candidate: Candidate, kind: str, sharp_share: float) -> Reason:
    """The gain says whether to restore, and whether to warn. The rest only chooses the words."""
    gain = candidate.gain * (1 - sharp_share)  # It is a gain for the rest alone.
    if gain < MARGINS.least:
        if sharp_share > MARGINS.half_sharp:
            return Reason.SHARP
        is_soft = kind == "focus" or kernels.spread(candidate.kernel) < _SLIGHT
        return Reason.SOFT if is_soft else Reason.BEYOND_HELP
    if candidate.origin != Source.LENS and rim_share(_one_kernel(candidate)) > MARGINS.most_on_rim:
        return Reason.CUT_OFF
    return Reason.RESTORED if gain > MARGINS.sure else Reason.UNSURE


def second_blur(standing: Standing) -> Candidate | None:
    """The rival that does most for a part which the leader serves badly."""
    leader, leads = standing.leader, dict[Candidate, float]()
    if leader.hearing is None or standing.wishes.blur == "uniform":
        return None
    for rival in standing.tried:
        is_alike = rival.spares == leader.spares and rival.blur is not leader.blur
        if is_alike and rival.hearing and rival.hearing.places == leader.hearing.places:
            parts = zip(rival.hearing.gains, leader.hearing.gains, strict=True)
            leads[rival] = max((own - max(led, 0)) * (led < MARGINS.good) for own, led in parts)
    best = max(leads, key=leads.__getitem__, default=None)
    return best if best and leads[best] > MARGINS.second_blur else None


def _verdict(scene: Scene, found: Candidate, standing: Standing) -> Verdict:
    is_winner, kind = found is standing.leader, kind_of(found, scene.focus.share)
    reason = reason_for(found, kind, scene.sharp_share * standing.spares)
    # To render any but the winner is to ask for it.
    is_asked = scene.wishes.always or not is_winner
    is_forced = is_asked and (not reason.restores or reason is Reason.UNSURE)
    # The judge knows its own deconvolution; another is checked only where the blur varies.
    is_known = scene.tools.knows_camera or found.blur.varies
    second = None if is_asked or not scene.tools.knows_camera else second_blur(standing)
    return Verdict(
        at_full_size(found, scene),
        Reason.FORCED if is_forced else reason,
        kind,
        holds_back=is_known and not (scene.wishes.always or is_forced),
        second=second and at_full_size(second, scene),
    )


def choose(scene: Scene, standing: Standing) -> list[Verdict]:
    """One for each candidate, the winner's first."""
    return [_verdict(scene, found, standing) for found in standing.ranked]
