"""What was tried, and why the winner won, in words."""

from tabulate import tabulate

from unrolled.physics.blur import window_of
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.study import Study

_HEADERS = ["Candidate", "Source", "Window", "Gamma", "Expected gain", "In each part"]


def _lineage(found: Candidate) -> str:
    own = found.source + f" (roll {found.roll:.1f} px)" * (
        found.roll > 0 and found.source == "field"
    )
    return own if found.parent is None else f"{_lineage(found.parent)}, {own}"


def _row(found: Candidate) -> list[str]:
    (height, width), gains = window_of(found.blur), found.hearing.gains if found.hearing else []
    figures = [f"{width}×{height}", f"{found.curve:g}", f"{found.gain:+.2f} dB"]
    return [_lineage(found), *figures, " ".join(f"{gain:+.1f}" for gain in gains)]


def explained(study: Study) -> str:
    if study.channels:
        return "The blur was given, so nothing was tried."
    lines = [f"{study.scene.survey.sharp_share:.0%} of the detail is sharp already."]
    if study.verdicts:
        rows = [[place, *_row(one.candidate)] for place, one in enumerate(study.verdicts)]
        best = study.verdicts[0]
        if study.scene.cleaned is not study.scene.framed:
            lines.append(
                "A printing screen, an interlaced frame's comb or the like was taken out first."
            )
        lines += [tabulate(rows, _HEADERS, "plain", disable_numparse=True)]
        lines += [f"The winner is candidate 0, {best.candidate.source}. Its kind is {best.kind}."]
        if best.second is not None:
            lines.append(f"Where it does better, this is mixed in: {_lineage(best.second)}.")
    return "\n".join([*lines, f"Verdict: {study.reason.message}."])
