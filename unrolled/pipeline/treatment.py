"""The one place that decides how a picture is treated."""

import operator
from dataclasses import replace
from typing import Any, NamedTuple

import torch
from torch import Tensor

from unrolled.core.field import Blur, KernelField, kernels_of
from unrolled.core.pyramid import check_fits
from unrolled.core.restoring import ModelAware
from unrolled.errors import UnrolledError
from unrolled.limits import check_kernel_size
from unrolled.ops import kernels
from unrolled.ops.fourier import Shape, shape_of
from unrolled.ops.images import estimate_noise, luminance
from unrolled.ops.precision import quick_networks
from unrolled.pipeline import extent, margins, trails, variation
from unrolled.pipeline.appraisal import Appraiser, familiar, tone_prior
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.region import evidence_for, part_of
from unrolled.pipeline.registration import centred_in_window, enlarged, registered, trimmed
from unrolled.pipeline.restoration import Restoration
from unrolled.pipeline.search import Finding, Search, fitting_kernel
from unrolled.pipeline.survey import survey
from unrolled.pipeline.toolkit import Toolkit, Wishes
from unrolled.pipeline.verdict import Reason

_LEAST_CONTRAST = 0.5 / 255
_LEAST_SPREAD = 1.2
_MOSTLY_SHARP, _HALF_SHARP, _PARTLY_SHARP = 0.8, 0.45, 0.1
_CLEAR_GAIN, _SURE_GAIN, _HOPELESS_GAIN = 1.5, 0.5, -1.0  # In dB, as the judge predicts it.
_MUCH_HELD_BACK = 0.35


class Outcome(NamedTuple):
    pixels: Tensor
    kernel: Tensor
    noise: float
    reason: Reason
    gamma: float
    gain: float | None = None
    field: KernelField | None = None


def _given_window(kernel_size: Any, shape: Shape) -> Shape:
    sizes = kernel_size if isinstance(kernel_size, tuple | list) else (kernel_size, kernel_size)
    try:
        rows, columns = map(operator.index, sizes)
    except (TypeError, ValueError) as error:
        raise UnrolledError(
            f"a kernel size is a whole number or a pair of them, not {kernel_size!r}"
        ) from error
    check_fits((rows, columns), shape)
    check_kernel_size(columns, rows)
    return rows, columns


def _workplace(frame: Frame, tools: Toolkit, wishes: Wishes) -> tuple[Frame, Shape, int]:
    """The picture on which to measure the shake, the window there, and its reduction."""
    if wishes.kernel_size is not None:
        return frame, _given_window(wishes.kernel_size, frame.shape), 1
    window = extent.find_window(frame, tools)
    factor = extent.working_reduction(window, frame.shape)
    return frame.reduced(factor), (extent.odd(window / factor),) * 2, factor


def _inner_part(frame: Frame, least: Shape) -> tuple[slice, slice]:
    box = margins.inner_part(frame)
    fits = all(s.stop - s.start >= size for s, size in zip(box, least, strict=True))
    return box if fits else (slice(0, frame.shape[0]), slice(0, frame.shape[1]))


def _prepared(
    frame: Frame, tools: Toolkit, wishes: Wishes
) -> tuple[Frame, tuple[slice, slice], float]:
    """The shaken picture alone, where it lies in the frame, and how much of it is sharp."""
    least = (1, 1) if wishes.kernel_size is None else _given_window(wishes.kernel_size, frame.shape)
    box = _inner_part(frame, least)
    inner = frame.cropped(*box)
    sharp_share, parts = survey(inner, tools.judge)
    if parts is not None and sharp_share < _MOSTLY_SHARP and parts.float().mean() < 0.6:
        parts = parts.to(inner.pixels.device)
        inner = replace(inner, left_out=parts if inner.left_out is None else parts | inner.left_out)
    return inner, box, sharp_share


def _pasted(frame: Frame, box: tuple[slice, slice], pixels: Tensor) -> Tensor:
    if shape_of(pixels) == frame.shape:
        return pixels
    whole = frame.pixels.clone()
    whole[:, box[0], box[1]] = pixels
    return whole


def estimate(frame: Frame, tools: Toolkit, wishes: Wishes, centre: bool) -> Tensor:
    """The solver's own kernel, unless lamps or a tone curve call for a search."""
    frame = (
        part_of(frame, wishes.region, whole=True)
        if wishes.region
        else _prepared(frame, tools, wishes)[0]
    )
    work, window, factor = _workplace(frame, tools, wishes)
    may_grow, evidence = (
        wishes.kernel_size is None,
        evidence_for(work, tools.solver.region_side, max(window)),
    )
    picture = evidence.read()
    is_night = tools.night is not None and trails.has_lamps(picture)
    is_night = is_night and bool(trails.find_trail(picture, window).sum() > trails.SURE_VOTE)
    if is_night or wishes.gamma not in (None, 1):
        kernel = Search(work, tools, window, may_grow, wishes.gamma, frame).widened().kernel
    else:
        with quick_networks(picture, tools.solver.mixed_precision):
            kernel = fitting_kernel(work, tools.solver, window, may_grow)[0]
    return enlarged(
        centred_in_window(kernel, work.shape) if centre else kernel, factor, frame.shape
    )


def restore(frame: Frame, blurs: list[Blur], tools: Toolkit, wishes: Wishes) -> Outcome:
    """With a blur that the user gave, or one for each channel. No judgement is passed on it."""
    middle = blurs[len(blurs) // 2]
    kernel = middle.centre()[None, None] if isinstance(middle, KernelField) else middle
    box = _inner_part(frame, shape_of(kernel))
    inner, gamma = frame.cropped(*box), wishes.gamma
    blurs = [
        b.for_picture(frame.shape, inner.shape) if isinstance(b, KernelField) else b for b in blurs
    ]
    if gamma is None and isinstance(tools.deconvolver, ModelAware):
        appraise = Appraiser.of(inner, 384, max(shape_of(kernel)), tools)
        gamma = appraise.find_gamma(kernel, tone_prior(inner, appraise.reduction > 1))[0]
    restoration = Restoration(tools.deconvolver, gamma or 1.0, strength=wishes.strength)
    parts = zip(inner.pixels.chunk(len(blurs)), blurs, strict=True)
    planes = [
        restoration(replace(inner, pixels=part), blur, wishes.progress) for part, blur in parts
    ]
    pixels = _pasted(frame, box, planes[0] if len(planes) == 1 else torch.cat(planes))
    field = middle if isinstance(middle, KernelField) else None
    return Outcome(pixels, kernel, float("nan"), Reason.RESTORED, gamma or 1.0, None, field)


def _field(
    work: Frame, finding: Finding, tools: Toolkit, wishes: Wishes, prior: float
) -> tuple[KernelField | None, Finding]:
    """If one is wished for or called for; and the finding, as the field corrects it."""
    insist = wishes.blur == "varying"
    is_open = wishes.blur == "auto" and tools.night is not None and not wishes.region
    if not insist and (finding.from_trail or not is_open):
        return None, finding
    # Roll misleads the choice of solver and of curve, unless JPEG's grid bears them out.
    is_doubted = prior < 0 and wishes.gamma in (None, 1)
    driver = replace(finding, solver=tools.solver, in_light=False) if is_doubted else finding
    if (found := variation.find_field(work, driver, tools, insist)) is None:
        return None, finding
    advantage = 0.0 if insist else variation.advantage(work, finding, found.field, tools)
    is_outvoted = finding.is_confirmed and found.roll < 2 and (found.roll < 0.9 or advantage < 0)
    if not insist and (advantage <= found.least_advantage or is_outvoted):
        return None, finding
    gamma = wishes.gamma or variation.reread_gamma(work, finding, found.field, tools, prior)
    gain = finding.gain + max(0, advantage) / 2
    return found.field, replace(finding, gamma=gamma, gain=gain, misses_trail=False)


def _verdict(finding: Finding, gain: float, sharp_share: float, varies: bool) -> Reason:
    spread, is_disc = kernels.spread(finding.kernel), kernels.is_disc(finding.kernel)
    is_slight = spread < _LEAST_SPREAD or (is_disc and spread < 1.5 * _LEAST_SPREAD)
    # A short shake that is also in doubt is not worth the risk to a sharp picture.
    is_doubtful = spread < 2 * _LEAST_SPREAD and gain < _SURE_GAIN
    if sharp_share > _MOSTLY_SHARP:
        return Reason.SHARP
    # Beside a sharp subject, a soft background is the lens's doing unless its kernel is a path.
    if sharp_share > _HALF_SHARP and not finding.from_trail:
        if is_slight or is_disc or gain < _SURE_GAIN:
            return Reason.BEYOND_HELP if finding.misses_trail else Reason.SHARP
    elif not varies and sharp_share > _PARTLY_SHARP:
        if is_slight or is_disc:
            return Reason.SHARP if is_slight and not finding.misses_trail else Reason.SOFT
    elif not varies and (is_doubtful or (is_slight and gain < _CLEAR_GAIN)):
        return Reason.SOFT
    if gain < _HOPELESS_GAIN:
        return Reason.BEYOND_HELP
    if extent.rim_share(finding.kernel) > extent.MOST_ON_RIM:
        return Reason.CUT_OFF
    return Reason.RESTORED if gain > _SURE_GAIN and not finding.misses_trail else Reason.UNSURE


def _restoration(
    finding: Finding, blur: Blur, gain: float, tools: Toolkit, wishes: Wishes
) -> Restoration:
    """Gentle when unsure: in the cells that the judge doubts, or else all over."""
    plain, varies = Restoration(tools.deconvolver, finding.gamma), isinstance(blur, KernelField)
    # The judge would spare trails, which look sharp, and its cells are too coarse for a long shake.
    is_long = not varies and familiar(max(shape_of(kernels_of(blur)))) > 1
    # Nor does it know linear pictures that are much clipped.
    is_linear = finding.gamma == 1 and (finding.is_confirmed or finding.is_much_clipped)
    is_sure = not varies and (is_linear or (is_long and finding.is_confirmed))
    if wishes.always or finding.from_trail or is_sure or (is_long and gain > _CLEAR_GAIN):
        return replace(plain, strength=wishes.strength)
    # It knows its own deconvolution; another is checked only where the shake varies.
    if varies or isinstance(tools.deconvolver, ModelAware):
        return replace(plain, strength=wishes.strength, judge=tools.judge)
    return replace(plain, strength=wishes.strength * (1 if gain > _SURE_GAIN else 0.5))


def deblur(frame: Frame, tools: Toolkit, wishes: Wishes) -> Outcome:
    wishes.progress("measuring the shake", 0)
    inner, box, sharp_share = _prepared(frame, tools, wishes)
    source = part_of(frame, wishes.region, whole=True) if wishes.region else inner
    grey = luminance(evidence_for(source, tools.solver.region_side, 1).read()).detach()
    noise = float(estimate_noise(grey)) * frame.white / max(frame.white, frame.ceiling)

    def unchanged(
        reason: Reason, window: Shape, gamma: float, gain: float | None = None
    ) -> Outcome:
        return Outcome(
            frame.pixels.clone(), kernels.identity(window, grey), noise, reason, gamma, gain
        )

    is_sharp = sharp_share > _MOSTLY_SHARP and not (wishes.always or wishes.region)
    if is_sharp or grey.std() < _LEAST_CONTRAST:
        window = _given_window(wishes.kernel_size or 15, source.shape)
        return unchanged(Reason.SHARP if is_sharp else Reason.FLAT, window, wishes.gamma or 1.0)
    work, window, factor = _workplace(source, tools, wishes)
    finding = Search(
        work, tools, window, wishes.kernel_size is None, wishes.gamma, source
    ).widened()

    wishes.progress("measuring the shake", 0.6)
    work = inner.reduced(factor) if wishes.region else work
    found, finding = _field(work, finding, tools, wishes, tone_prior(source, True))
    gain = finding.gain
    reason = _verdict(finding, gain, 0 if wishes.region else sharp_share, found is not None)
    if not (reason.restores or wishes.always):
        return unchanged(
            reason, shape_of(enlarged(finding.kernel, factor, inner.shape)), finding.gamma, gain
        )

    blur: Blur = enlarged(registered(finding.kernel, work.shape), factor, inner.shape)
    kernel, field = kernels_of(blur), None
    if found is not None:
        cells = enlarged(trimmed(kernels_of(found)), factor, inner.shape)
        blur = field = KernelField(cells.view(*found.grid, *shape_of(cells)), inner.shape)
        kernel = field.centre()[None, None]
    if finding.from_trail:  # The survey took the trails for sharp parts.
        inner = frame.cropped(*box)
    restoration = _restoration(finding, blur, gain, tools, wishes)
    pixels = _pasted(frame, box, restoration(inner, blur, wishes.progress))
    if reason is Reason.RESTORED and restoration.share_held_back > _MUCH_HELD_BACK:
        reason = Reason.PARTLY
    reason = reason if reason.restores else Reason.FORCED
    reason = Reason.FORCED if wishes.always and reason is Reason.UNSURE else reason
    return Outcome(pixels, kernel, noise, reason, finding.gamma, gain, field)
