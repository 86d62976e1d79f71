"""What was tried, and why the winner won, in words."""

import math

from tabulate import tabulate

from unrolled.physics.blur import window_of
from unrolled.pipeline.candidate import Source
from unrolled.pipeline.ranking import Bout, Standing
from unrolled.pipeline.study import Study


def _outcome(bout: Bout, places: dict[object, int]) -> str:
    holder = f"candidate {places[bout.holder]}"
    if math.isinf(bout.needed):
        return f"{'replaced' if bout.is_won else 'could not replace'} {holder}, whatever its gain"
    verb = "beat" if bout.is_won else "lost to"
    return f"{verb} {holder}: it led by {bout.lead:+.2f} dB, and needed {bout.needed:+.2f}"


def _table(study: Study, standing: Standing) -> str:
    places: dict[object, int] = {found: place for place, found in enumerate(standing.ranked)}
    outcomes = {bout.rival: _outcome(bout, places) for bout in standing.bouts}
    rows = []
    for found in standing.tried:
        height, width = window_of(study.verdicts[places[found]].candidate.blur)
        source = found.source + f", roll {found.roll:.1f} px" * (found.source == Source.FIELD)
        figures = [f"{width}×{height}", f"{found.gamma:g}", f"{found.gain:+.2f} dB"]
        rows.append([places[found], source, *figures, outcomes.get(found, "came first")])
    headers = ["Candidate", "Source", "Window", "Gamma", "Expected gain", "Against the best so far"]
    return str(tabulate(rows, headers, "plain", disable_numparse=True))


def explained(study: Study) -> str:
    if study.channels:
        return "The blur was given, so nothing was tried."
    lines = [f"{study.scene.survey.sharp_share:.0%} of the detail is sharp already."]
    if (standing := study.standing) is not None:
        best = study.verdicts[0]
        lines += [_table(study, standing), f"The winner is candidate 0, {best.candidate.source}."]
        lines += ["Two solvers found the same path."] * standing.is_confirmed
        lines += ["It does not explain a long light trail."] * standing.misses_trail
        if best.credit != best.candidate.gain:
            lines.append(f"So it is believed to gain {best.credit:+.2f} dB.")
    return "\n".join([*lines, f"Verdict: {study.reason.message}."])
